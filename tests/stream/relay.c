#include "tests/stream/relay.h"

#include <errno.h>
#include <netinet/in.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "protocol/transport/connect.h"

enum { CLIENT, SERVER };
enum { TICK_MS = 5, HANDSHAKE_BYTES = 1200 };

/* What an end sees of a cut. */
enum manner { RESET, CLOSE, NOTHING };

int vkf_listen_on_loopback(unsigned *port)
{
    struct sockaddr_in name = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);

    assert_int_equal(bind(listener, (struct sockaddr *)&name, sizeof name), 0);
    assert_int_equal(listen(listener, SOMAXCONN), 0);
    assert_int_equal(getsockname(listener, (struct sockaddr *)&name, &(socklen_t){sizeof name}), 0);
    *port = ntohs(name.sin_port);
    return listener;
}

/* Shut down first, since a child of the test may hold a copy. */
static void drop(struct vkf_relay *relay, int *socket, enum manner manner)
{
    int closing = *socket;

    if (closing >= 0 && manner == NOTHING) {
        int *place = &relay->parked[relay->parked_count++ % VKF_RELAY_PARKED];
        closing = *place;
        *place = *socket;
    }
    if (closing >= 0 && manner == RESET)
        setsockopt(closing, SOL_SOCKET, SO_LINGER, &(struct linger){.l_onoff = 1}, sizeof(struct linger));
    else if (closing >= 0)
        shutdown(closing, SHUT_RDWR);
    if (closing >= 0)
        close(closing);
    *socket = -1;
}

static void cut(struct vkf_relay *relay, enum manner client, enum manner server)
{
    drop(relay, &relay->ends[CLIENT], client);
    drop(relay, &relay->ends[SERVER], server);
}

static size_t next_budget(struct vkf_relay *relay)
{
    struct vkf_random *random = &relay->random;

    if (relay->plan.cuts == 0 || relay->plan.after)
        return relay->plan.cuts ? relay->plan.after : SIZE_MAX;
    if (vkf_random_below(random, 8) == 0)
        return vkf_random_between(random, 1, HANDSHAKE_BYTES);
    return vkf_random_between(random, HANDSHAKE_BYTES, UINT64_C(1) << vkf_random_between(random, 11, 19));
}

static void take_connection(struct vkf_relay *relay)
{
    struct vkf_address address;
    char cause[VKF_CAUSE_SIZE];

    cut(relay, NOTHING, NOTHING);
    relay->ends[CLIENT] = accept4(relay->listener, NULL, NULL, SOCK_CLOEXEC);
    vkf_socket_tune(relay->ends[CLIENT]);
    if (!relay->plan.silent && vkf_address_parse(&address, relay->target, cause, sizeof cause))
        relay->ends[SERVER] = vkf_connect(&address, VKF_RIG_PATIENCE_MS, cause, sizeof cause);
    if (relay->ends[SERVER] < 0)
        cut(relay, relay->plan.silent ? NOTHING : CLOSE, CLOSE);
    for (int end = CLIENT; end <= SERVER; end++)
        relay->lanes[end].start = relay->lanes[end].end = 0;
    relay->recorded_size = 0;
    relay->budget = next_budget(relay);
    relay->connections++;
}

static void watch_client(struct vkf_relay *relay, uint8_t *bytes, size_t size)
{
    const size_t kept = VKF_MIN(size, VKF_RELAY_RECORDED - relay->recorded_size);

    memcpy(relay->recorded + relay->recorded_size, bytes, kept);
    relay->recorded_size += kept;
    if (relay->plan.flip && relay->plan.flip <= size)
        bytes[relay->plan.flip - 1] ^= 1;
    relay->plan.flip -= VKF_MIN(relay->plan.flip, size);
}

/* Returns false once the sender has gone. */
static bool pass_on(struct vkf_relay *relay, int from)
{
    struct vkf_relay_lane *lane = &relay->lanes[from];

    if (lane->start == lane->end) {
        const ssize_t got = recv(relay->ends[from], lane->bytes, sizeof lane->bytes, MSG_DONTWAIT);
        if (got <= 0)
            return got < 0 && errno == EAGAIN;
        lane->start = 0;
        lane->end = (size_t)got;
        if (from == CLIENT)
            watch_client(relay, lane->bytes, lane->end);
    }

    const ssize_t sent = send(relay->ends[!from], lane->bytes + lane->start,
                              VKF_MIN(lane->end - lane->start, relay->budget), MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent < 0 && errno != EAGAIN)
        lane->start = lane->end;
    lane->start += (size_t)VKF_MAX(sent, 0);
    relay->budget -= (size_t)VKF_MAX(sent, 0);
    return true;
}

static void step(struct vkf_relay *relay)
{
    for (int from = CLIENT; from <= SERVER && relay->ends[from] >= 0; from++) {
        if (!pass_on(relay, from)) {
            cut(relay, CLOSE, CLOSE);
        } else if (relay->budget == 0) {
            const enum manner client = vkf_random_below(&relay->random, NOTHING);
            cut(relay, client, vkf_random_below(&relay->random, NOTHING + 1));
            relay->plan.cuts--;
        }
    }
}

static void *run(void *argument)
{
    struct vkf_relay *relay = argument;

    pthread_mutex_lock(&relay->lock);
    while (!relay->stopping) {
        struct pollfd watched[] = {
            {.fd = relay->ends[CLIENT]}, {.fd = relay->ends[SERVER]}, {relay->listener, POLLIN, 0}};
        for (int from = CLIENT; from <= SERVER; from++) {
            const bool holds = relay->lanes[from].start < relay->lanes[from].end;
            watched[holds ? !from : from].events |= holds ? POLLOUT : POLLIN;
        }
        pthread_mutex_unlock(&relay->lock);
        poll(watched, VKF_COUNT(watched), TICK_MS);
        pthread_mutex_lock(&relay->lock);
        step(relay);
        if (watched[2].revents && relay->listener >= 0)
            take_connection(relay);
    }
    pthread_mutex_unlock(&relay->lock);
    return NULL;
}

struct vkf_relay *vkf_relay_start(const struct vkf_rig_server *server, struct vkf_relay_plan plan)
{
    struct vkf_relay *relay = vkf_rig_allocate(sizeof *relay);
    unsigned port;

    relay->listener = vkf_listen_on_loopback(&port);
    relay->target = server->address;
    relay->server = *server;
    relay->server.address = vkf_rig_format("%.3s://127.0.0.1:%u", server->address, port);
    relay->server.variable = vkf_rig_format("VKFERRY_SERVER=%s", relay->server.address);
    relay->plan = plan;
    relay->ends[CLIENT] = relay->ends[SERVER] = -1;
    memset(relay->parked, -1, sizeof relay->parked);
    vkf_random_init(&relay->random, 6);
    pthread_mutex_init(&relay->lock, NULL);
    assert_int_equal(pthread_create(&relay->thread, NULL, run, relay), 0);
    return relay;
}

void vkf_relay_stop(struct vkf_relay *relay)
{
    pthread_mutex_lock(&relay->lock);
    relay->stopping = true;
    pthread_mutex_unlock(&relay->lock);
    pthread_join(relay->thread, NULL);
    cut(relay, CLOSE, CLOSE);
    drop(relay, &relay->listener, CLOSE);
    for (size_t i = 0; i < VKF_RELAY_PARKED; i++)
        drop(relay, &relay->parked[i], CLOSE);
    pthread_mutex_destroy(&relay->lock);
    free(relay->server.address);
    free(relay->server.variable);
    free(relay);
}

void vkf_relay_set(struct vkf_relay *relay, struct vkf_relay_plan plan)
{
    pthread_mutex_lock(&relay->lock);
    /* Those who called during the silence would otherwise wait for their own time limits. */
    for (size_t i = 0; relay->plan.silent && !plan.silent && i < VKF_RELAY_PARKED; i++)
        drop(relay, &relay->parked[i], RESET);
    relay->plan = plan;
    relay->budget = next_budget(relay);
    if (plan.refusing)
        drop(relay, &relay->listener, CLOSE);
    if (plan.refusing || plan.silent)
        cut(relay, plan.silent ? NOTHING : RESET, NOTHING);
    pthread_mutex_unlock(&relay->lock);
}

void vkf_relay_cut_now(struct vkf_relay *relay)
{
    pthread_mutex_lock(&relay->lock);
    cut(relay, CLOSE, CLOSE);
    pthread_mutex_unlock(&relay->lock);
}

static unsigned read_count(struct vkf_relay *relay, const unsigned *count)
{
    pthread_mutex_lock(&relay->lock);
    const unsigned value = *count;
    pthread_mutex_unlock(&relay->lock);
    return value;
}

unsigned vkf_relay_cuts_left(struct vkf_relay *relay)
{
    return read_count(relay, &relay->plan.cuts);
}

unsigned vkf_relay_connections(struct vkf_relay *relay)
{
    return read_count(relay, &relay->connections);
}

size_t vkf_relay_recording(struct vkf_relay *relay, void *bytes, size_t size)
{
    pthread_mutex_lock(&relay->lock);
    size = VKF_MIN(size, relay->recorded_size);
    memcpy(bytes, relay->recorded, size);
    pthread_mutex_unlock(&relay->lock);
    return size;
}
