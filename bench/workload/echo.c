/* The floor under any round trip over TCP: a small message to another process and back, on loopback. */
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/workload/workloads.h"

#define POSIX(call) checked((call), #call)

struct message {
    uint32_t round;
    uint8_t filling[60];
};

static int checked(int result, const char *call)
{
    if (result < 0)
        err(EXIT_FAILURE, "%s", call);
    return result;
}

static void connect_pair(int ends[2])
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    int listener = POSIX(socket(AF_INET, SOCK_STREAM, 0));

    POSIX(bind(listener, (struct sockaddr *)&address, size));
    POSIX(listen(listener, 1));
    POSIX(getsockname(listener, (struct sockaddr *)&address, &size));
    ends[0] = POSIX(socket(AF_INET, SOCK_STREAM, 0));
    POSIX(connect(ends[0], (struct sockaddr *)&address, size));
    ends[1] = POSIX(accept(listener, NULL, NULL));
    close(listener);
    for (size_t i = 0; i < 2; i++)
        POSIX(setsockopt(ends[i], IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int)));
}

static bool put(int end, const struct message *message)
{
    return send(end, message, sizeof *message, MSG_NOSIGNAL) == sizeof *message;
}

static bool get(int end, struct message *message)
{
    return recv(end, message, sizeof *message, MSG_WAITALL) == sizeof *message;
}

static void bounce(int end, uint32_t round)
{
    struct message reply;
    const bool answered = put(end, &(struct message){.round = round}) && get(end, &reply);

    EXPECT(answered && reply.round == round);
}

double run_echo(VKF_UNUSED const struct bench *bench, uint32_t rounds)
{
    int ends[2];

    connect_pair(ends);
    const pid_t mirror = POSIX(fork());
    close(ends[mirror ? 1 : 0]);
    if (!mirror) {
        for (struct message message; get(ends[1], &message) && put(ends[1], &message);)
            continue;
        _exit(EXIT_SUCCESS);
    }

    bounce(ends[0], 0);
    const double start = microseconds();
    for (uint32_t round = 1; round <= rounds; round++)
        bounce(ends[0], round);
    const double elapsed = microseconds() - start;
    close(ends[0]);
    waitpid(mirror, NULL, 0);
    return elapsed / rounds;
}
