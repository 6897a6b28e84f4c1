#include "protocol/link/ring.h"

#include <errno.h>
#include <linux/futex.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "protocol/link/ring_layout.h"
#include "protocol/support/shared_file.h"
#include "protocol/support/system.h"

enum {
    /* The reader can start on one piece while the next is written. */
    PIECE = 64 << 10,
    /* A peer that dies wakes no futex, so a writer without room looks at the socket this often. */
    FULL_NANOSECONDS = 100 * 1000 * 1000,
    SMALLEST_PAGE = 4096,
};

/* One direction, as this end sees it. */
struct lane {
    struct vkf_ring_counters *counters;
    uint8_t *bytes;
    uint32_t position; /* this end's counter, where the peer cannot change it */
};

struct vkf_ring {
    struct vkf_carrier carrier;
    struct vkf_ring_file *file;
    int descriptor; /* while it is on offer, or -1 */
    struct lane in, out;
    atomic_bool peer_finished, writing_shut;
};

static struct vkf_ring *ring_of(const struct vkf_channel *channel)
{
    return (struct vkf_ring *)channel->carrier;
}

static bool are_sane(struct vkf_channel *channel, uint32_t written, uint32_t read)
{
    return written - read <= VKF_RING_SIZE || vkf_channel_fail(channel, "the peer has corrupted the shared ring");
}

/* The sleeper sets the flag and then looks at the counter; the waker stores the counter and then looks at the flag. */
static bool take_sleeper(atomic_uint *flag)
{
    return atomic_load(flag) && atomic_exchange(flag, 0);
}

static void wake_writer(struct lane *lane)
{
    if (take_sleeper(&lane->counters->writer_sleeps))
        syscall(SYS_futex, &lane->counters->writer_sleeps, FUTEX_WAKE, 1, NULL, NULL, 0);
}

/* Returns false if no room will ever come. */
static bool await_room(struct vkf_channel *channel, struct lane *lane)
{
    struct vkf_ring_counters *counters = lane->counters;
    const struct timespec patience = {.tv_nsec = FULL_NANOSECONDS};

    atomic_store(&counters->writer_sleeps, 1);
    if (ring_of(channel)->writing_shut)
        return false;
    if (lane->position - atomic_load(&counters->read) < VKF_RING_SIZE)
        return true;
    syscall(SYS_futex, &counters->writer_sleeps, FUTEX_WAIT, 1, &patience, NULL, 0);
    return lane->position - atomic_load(&counters->read) < VKF_RING_SIZE ||
           !(vkf_channel_error(channel) || vkf_await_descriptor(channel->socket, POLLHUP, 0));
}

/* Fills up to `room` bytes of the ring from the parts, and returns how many. */
static uint32_t gather(struct lane *lane, const struct iovec *parts, size_t count, uint32_t room)
{
    uint8_t *to = lane->bytes + lane->position % VKF_RING_SIZE;
    uint32_t done = 0;

    room = VKF_MIN(room, VKF_RING_SIZE - lane->position % VKF_RING_SIZE);
    for (size_t i = 0; i < count; i++) {
        uint32_t size = (uint32_t)VKF_MIN(parts[i].iov_len, room - done);
        if (size)
            memcpy(to + done, parts[i].iov_base, size);
        done += size;
    }
    return done;
}

static bool write_ring(struct vkf_channel *channel, struct iovec *parts, size_t count)
{
    struct lane *lane = &ring_of(channel)->out;

    for (uint32_t done = 0; vkf_parts_advance(parts, count, done);) {
        const uint32_t read = atomic_load_explicit(&lane->counters->read, memory_order_acquire);
        if (ring_of(channel)->writing_shut || !are_sane(channel, lane->position, read))
            return false;
        done = gather(lane, parts, count, VKF_MIN(VKF_RING_SIZE - (lane->position - read), (uint32_t)PIECE));
        if (!done && !await_room(channel, lane))
            return false;
        atomic_store(&lane->counters->written, lane->position += done);
        /* Should the socket be full, the reader has bytes enough to wake it. */
        if (take_sleeper(&lane->counters->reader_sleeps))
            send(channel->socket, "", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
    }
    return true;
}

static ssize_t read_ring(struct vkf_channel *channel, void *bytes, size_t size)
{
    struct lane *lane = &ring_of(channel)->in;
    const bool finished = ring_of(channel)->peer_finished;
    const uint32_t written = atomic_load_explicit(&lane->counters->written, memory_order_acquire);
    const uint32_t at = lane->position % VKF_RING_SIZE;

    if (written == lane->position)
        return finished ? VKF_READ_ENDED : 0;
    if (!are_sane(channel, written, lane->position))
        return VKF_READ_FAILED;
    size = VKF_MIN(size, VKF_MIN(written - lane->position, VKF_RING_SIZE - at));
    memcpy(bytes, lane->bytes + at, size);
    atomic_store(&lane->counters->read, lane->position += (uint32_t)size);
    /* Room for a single piece is not worth a wake-up. */
    if (written - lane->position <= VKF_RING_SIZE / 2)
        wake_writer(lane);
    return (ssize_t)size;
}

static void await_input(struct vkf_channel *channel, uint64_t deadline)
{
    struct vkf_ring *ring = ring_of(channel);
    struct vkf_ring_counters *counters = ring->in.counters;

    atomic_store(&counters->reader_sleeps, 1);
    if (atomic_load(&counters->written) == ring->in.position &&
        vkf_await_descriptor(channel->socket, POLLIN, deadline)) {
        char rings[64];
        ssize_t got = recv(channel->socket, rings, sizeof rings, MSG_DONTWAIT);
        if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR))
            ring->peer_finished = true;
    }
    atomic_store(&counters->reader_sleeps, 0);
}

static void shut_ring(struct vkf_channel *channel, int how)
{
    if (how != SHUT_RD) {
        ring_of(channel)->writing_shut = true;
        wake_writer(&ring_of(channel)->out);
    }
    vkf_socket_carrier.shut(channel, how);
}

static int hangup(struct vkf_channel *channel)
{
    return channel->socket;
}

static void destroy_installed(struct vkf_channel *channel, bool inherited)
{
    vkf_socket_carrier.destroy(channel, inherited);
    if (inherited)
        free(ring_of(channel));
    else
        vkf_ring_destroy(ring_of(channel));
}

static struct vkf_ring *map(int descriptor, int in, int out)
{
    struct vkf_ring *ring = malloc(sizeof *ring);
    struct vkf_ring_file *file =
        ring ? mmap(NULL, sizeof *file, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0) : MAP_FAILED;
    if (file == MAP_FAILED) {
        free(ring);
        return NULL;
    }

    madvise(file, sizeof *file, MADV_DONTFORK);
    *ring = (struct vkf_ring){.carrier = {.write = write_ring,
                                          .read = read_ring,
                                          .await = await_input,
                                          .shut = shut_ring,
                                          .hangup = hangup,
                                          .destroy = destroy_installed},
                              .file = file,
                              .descriptor = -1,
                              .in = {.counters = &file->counters[in], .bytes = file->bytes[in]},
                              .out = {.counters = &file->counters[out], .bytes = file->bytes[out]}};
    return ring;
}

uint32_t vkf_ring_offer(struct vkf_channel *channel, struct vkf_ring **ring)
{
    int descriptor = vkf_channel_carries_descriptors(channel)
                         ? vkf_shared_file_create("vkferry-ring", sizeof(struct vkf_ring_file))
                         : -1;

    *ring = descriptor < 0 ? NULL : map(descriptor, VKF_RING_DOWN, VKF_RING_UP);
    if (*ring) {
        (*ring)->descriptor = descriptor;
        return vkf_channel_offer_descriptor(channel, descriptor);
    }
    if (descriptor >= 0)
        close(descriptor);
    return 0;
}

void vkf_ring_warm_up(struct vkf_ring *ring)
{
    for (size_t at = 0; at < VKF_RING_SIZE; at += SMALLEST_PAGE)
        ring->out.bytes[at] = 0;
}

struct vkf_ring *vkf_ring_accept(struct vkf_channel *channel, uint32_t number)
{
    int descriptor = vkf_channel_take_descriptor(channel, number);
    if (descriptor < 0)
        return NULL;

    const bool fits = vkf_shared_file_size(descriptor) == sizeof(struct vkf_ring_file);
    struct vkf_ring *ring = fits ? map(descriptor, VKF_RING_UP, VKF_RING_DOWN) : NULL;
    close(descriptor);
    /* The pages exist by now, so the kernel maps many at each fault. */
    for (size_t at = 0; ring && at < VKF_RING_SIZE; at += SMALLEST_PAGE)
        (void)*(volatile const uint8_t *)&ring->in.bytes[at];
    return ring;
}

void vkf_ring_install(struct vkf_channel *channel, struct vkf_ring *ring)
{
    if (ring->descriptor >= 0)
        close(ring->descriptor);
    ring->descriptor = -1;
    pthread_mutex_lock(&channel->sender.lock);
    channel->carrier = &ring->carrier;
    /* Copying is several times as fast as compressing. */
    channel->sender.verbatim = true;
    pthread_mutex_unlock(&channel->sender.lock);
}

void vkf_ring_destroy(struct vkf_ring *ring)
{
    if (!ring)
        return;
    if (ring->descriptor >= 0)
        close(ring->descriptor);
    munmap(ring->file, sizeof *ring->file);
    free(ring);
}
