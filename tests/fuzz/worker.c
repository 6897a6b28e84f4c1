#include "tests/fuzz/worker.h"

#include <sched.h>
#include <unistd.h>

#include "generated/calls.h"
#include "protocol/frames/encoder.h"
#include "protocol/link/control.h"
#include "protocol/link/messages.h"
#include "server/worker/call.h"
#include "server/worker/greeting.h"
#include "server/worker/intake.h"
#include "tests/fuzz/null_driver.h"
#include "tests/fuzz/stream.h"

static struct vkf_session session;
static struct vkf_tally tally;
static struct vkf_call scratch;

/* The pool's threads last as long as the process, so it stays as it is. */
static void clear_session(void)
{
    char *after_pool = (char *)(&session.pool + 1);

    memset(&session, 0, offsetof(struct vkf_session, pool));
    memset(after_pool, 0, (char *)(&session + 1) - after_pool);
}

struct vkf_session *fuzz_worker_open(int socket)
{
    static const struct vkf_worker_settings settings = {
        .handshake_seconds = 3600,
        .limits = {.device_memory = VKF_MIB(32), .objects = 400, .devices = 4, .swapchains = 4}};

    if (!session.pool.cores)
        vkf_pool_init(&session.pool);
    clear_session();
    session.failure_event = -1;
    fuzz_require(vkf_session_init(&session, socket, &settings, &tally));
    return &session;
}

void fuzz_worker_run(const struct vkf_writer *messages)
{
    struct vkf_reader r = vkf_reader_over(messages->bytes, messages->size);

    for (struct vkf_message message; fuzz_get_message(&r, &message);)
        vkf_call_serve(&scratch, &session, &message);
}

void fuzz_worker_serve(void)
{
    for (struct vkf_message message; vkf_intake_next(&session, &message) && !session.failed;)
        vkf_call_serve(&scratch, &session, &message);
}

static void await_pool(void)
{
    for (bool working = true; working;) {
        pthread_mutex_lock(&session.pool.lock);
        working = session.pool.busy || session.pool.queued;
        pthread_mutex_unlock(&session.pool.lock);
        if (working)
            sched_yield();
    }
}

static void for_each_entry(void (*visit)(struct vkf_entry *entry))
{
    for (size_t page = 0; page < VKF_COUNT(session.table.pages); page++) {
        for (size_t i = 0; session.table.pages[page] && i < VKF_TABLE_PAGE; i++) {
            if (session.table.pages[page][i])
                visit(session.table.pages[page][i]);
        }
    }
}

static void destroy_if_device(struct vkf_entry *entry)
{
    struct vkf_writer w = {0};

    if (entry->type == VK_OBJECT_TYPE_DEVICE && entry->handle)
        FUZZ_PUT_CALL(&w, DestroyDevice, (VkDevice) & (struct vkf_dispatchable){.id = entry->id});
    fuzz_worker_run(&w);
    vkf_writer_finish(&w);
}

static void free_entry(struct vkf_entry *entry)
{
    free(entry);
}

void fuzz_worker_close(void)
{
    await_pool();
    for_each_entry(destroy_if_device);
    fuzz_require(session.device_count == 0);
    for_each_entry(free_entry);
    for (size_t page = 0; page < VKF_COUNT(session.table.pages); page++) {
        if (session.table.pages[page])
            free(session.table.pages[page]);
    }
    if (session.shared_size)
        close(session.shared_file);
    vkf_channel_finish(&session.channel);
    vkf_writer_finish(&session.download_buffer);
    free(session.bounce);
    null_driver_reset();
}

void fuzz_worker_greet(struct vkf_reader input, struct vkf_writer *output)
{
    struct fuzz_stream stream = {.input = input, .output = output};

    fuzz_stream_attach(&stream, &fuzz_worker_open(-1)->channel);
    vkf_greet(&session);
    fuzz_worker_close();
}

void fuzz_put_hello(struct vkf_writer *w)
{
    Vkf__Hello hello = VKF__HELLO__INIT;
    Vkf__Control control = VKF__CONTROL__INIT;
    uint8_t bytes[96];

    hello.oldest_version = hello.newest_version = VKF_NEWEST_VERSION;
    hello.memory_file = 1;
    hello.program = "seed";
    hello.devices = "0, 0";
    hello.api_version = VKF_API_VERSION;
    control.body_case = VKF__CONTROL__BODY_HELLO;
    control.hello = &hello;
    fuzz_put_message(w, &(struct vkf_message){VKF_MESSAGE_CONTROL, bytes, vkf__control__pack(&control, bytes)});
}

/* The real one would try the machine's video hardware. It parses nothing. */
// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's name for it.
struct vkf_encoder *__wrap_vkf_encoder_create(const struct vkf_picture *picture VKF_UNUSED, const char **cause)
{
    *cause = "a fuzzer has no encoder";
    return NULL;
}
