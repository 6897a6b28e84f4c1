#include <inttypes.h>
#include <stdio.h>

#include "cli/status/report.h"
#include "protocol/support/text.h"
#include "protocol/transport/address.h"

static void put_text(const char *key, const char *text)
{
    char quoted[VKF_ESCAPED_SIZE(VKF_ADDRESS_TEXT_SIZE)];

    printf("\"%s\":%s,", key, vkf_text_for_json(quoted, sizeof quoted, text));
}

static void put_number(const char *key, uint64_t number)
{
    printf("\"%s\":%" PRIu64 ",", key, number);
}

static void put_session(const Vkf__Session *session)
{
    putchar('{');
    put_number("session", session->number);
    put_text("id", session->id);
    put_text("tenant", session->tenant);
    put_text("client", session->client);
    put_text("transport", session->transport);
    put_text("program", session->program);
    put_text("application", session->application);
    put_text("device", session->device);
    put_number("worker_pid", session->worker);
    put_number("device_memory_bytes", session->device_memory);
    put_number("host_memory_bytes", session->host_memory);
    put_number("received_bytes", session->bytes_received);
    put_number("sent_bytes", session->bytes_sent);
    put_number("round_trips", session->round_trips);
    put_number("submissions", session->submissions);
    put_number("frames", session->frames);
    printf("\"seconds\":%.3f}", (double)session->milliseconds / 1000);
}

void vkf_status_print_json(const char *server, const Vkf__Status *status)
{
    putchar('{');
    put_text("server", server);
    put_text("version", status->release);
    put_number("max_sessions", status->max_sessions);
    put_number("open_sessions", status->open_sessions);
    printf("\"draining\":%s,\"sessions\":[", status->draining ? "true" : "false");
    for (size_t i = 0; i < status->n_sessions; i++) {
        fputs(i ? "," : "", stdout);
        put_session(status->sessions[i]);
    }
    puts("]}");
}
