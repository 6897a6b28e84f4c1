#include "server/daemon/monitor/metrics.h"

#include <inttypes.h>
#include <stdlib.h>

#include "protocol/support/array.h"
#include "protocol/support/text.h"

enum { SESSIONS, DEVICE_MEMORY, HOST_MEMORY, USES };

/* What one tenant has open. Tokens with one name are one tenant here, since series must differ in their labels. */
struct usage {
    char tenant[VKF_ESCAPED_SIZE(VKF_TENANT_NAME_SIZE)];
    uint64_t amounts[USES];
};

/* Its type follows from its name. */
static void begin(FILE *out, const char *name, const char *help)
{
    fprintf(out, "# HELP vkferry_%s %s\n# TYPE vkferry_%s %s\n", name, help, name,
            strstr(name, "_total") ? "counter" : "gauge");
}

static void put(FILE *out, const char *name, const char *help, uint64_t value)
{
    begin(out, name, help);
    fprintf(out, "vkferry_%s %" PRIu64 "\n", name, value);
}

/* `text` is fit for a line. */
static void put_labelled(FILE *out, const char *name, const char *label, const char *text, uint64_t value)
{
    fprintf(out, "vkferry_%s{%s=\"", name, label);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            fputc('\\', out);
        fputc(*text, out);
    }
    fprintf(out, "\"} %" PRIu64 "\n", value);
}

static void put_kinds(FILE *out, const char *name, const char *help, const char *label, const char *const *kinds,
                      const uint64_t *values)
{
    begin(out, name, help);
    for (; *kinds; kinds++)
        put_labelled(out, name, label, *kinds, *values++);
}

static void put_ledger(FILE *out, const struct vkf_ledger *ledger)
{
#define TEXT(name, text) text,
    static const char *const refusals[] = {VKF_REFUSALS(TEXT) NULL};
    static const char *const endings[] = {VKF_ENDINGS(TEXT) NULL};
    const uint64_t *counters = ledger->counters;

    put(out, "sessions_started_total", "Sessions that were admitted.", ledger->started);
    put_kinds(out, "sessions_ended_total", "Sessions that have ended.", "outcome", endings, ledger->endings);
    put_kinds(out, "refusals_total", "Connections that were turned away.", "reason", refusals, ledger->refusals);
    put(out, "reconnections_total", "New connections that named an open session.", ledger->reconnections);
    put(out, "worker_crashes_total", "Workers that died of a signal which the daemon did not send.", ledger->crashes);
    put(out, "received_bytes_total", "Bytes from clients, as compressed.", counters[VKF_BYTES_RECEIVED]);
    put(out, "sent_bytes_total", "Bytes to clients, as compressed.", counters[VKF_BYTES_SENT]);
    put(out, "round_trips_total", "Calls whose reply a client waited for.", counters[VKF_ROUND_TRIPS]);
    put(out, "submissions_total", "Submissions that the devices have finished.", counters[VKF_SUBMISSIONS]);
    put(out, "frames_presented_total", "Frames that programs have presented.", counters[VKF_FRAMES_PRESENTED]);
    put(out, "frames_sent_total", "Presented frames that were not dropped as stale.", counters[VKF_FRAMES_SENT]);
}

static void put_devices(FILE *out, const struct vkf_health *health)
{
    const struct vkf_device_names *devices = &health->devices;

    put(out, "devices_healthy", "1 if the last survey found the served devices in order.", !*health->fault);
    begin(out, "devices", "Served devices that worked in the last survey.");
    for (uint32_t i = 0; i < devices->count; i++) {
        char name[VKF_ESCAPED_SIZE(sizeof devices->items[i])];
        uint32_t earlier = 0;
        uint32_t all = 0;

        for (uint32_t j = 0; j < devices->count; j++) {
            const bool same = strcmp(devices->items[i], devices->items[j]) == 0;
            all += same;
            earlier += same && j < i;
        }
        if (!earlier)
            put_labelled(out, "devices", "name", vkf_text_for_line(name, sizeof name, devices->items[i]), all);
    }
}

static bool add_usage(struct vkf_array *tenants, struct usage *all, const struct vkf_daemon_session *session)
{
    struct usage own = {.amounts = {1, session->account.device_memory, session->account.host_memory}};
    struct usage *known = NULL;

    vkf_text_for_line(own.tenant, sizeof own.tenant, session->tenant.name);
    vkf_array_for_each (struct usage, usage, tenants)
        known = strcmp(usage->tenant, own.tenant) == 0 ? usage : known;
    for (size_t i = 0; i < USES; i++) {
        all->amounts[i] += own.amounts[i];
        if (known)
            known->amounts[i] += own.amounts[i];
    }
    return known || vkf_array_push(tenants, &own);
}

static bool put_usage(FILE *out, struct vkf_sessions *sessions)
{
    static const struct {
        const char *name, *by_tenant, *help;
    } gauges[USES] = {
        [SESSIONS] = {"sessions", "tenant_sessions", "Open sessions."},
        [DEVICE_MEMORY] = {"device_memory_bytes", "tenant_device_memory_bytes", "Device memory that sessions hold."},
        [HOST_MEMORY] = {"host_memory_bytes", "tenant_host_memory_bytes", "The workers' own memory."},
    };
    struct vkf_array tenants = {0};
    struct usage all = {.amounts = {0}};
    bool complete = true;

    vkf_list_for_each (node, &sessions->open) {
        if (vkf_session_at(node)->admitted)
            complete &= add_usage(&tenants, &all, vkf_session_at(node));
    }
    for (size_t i = 0; i < USES; i++) {
        put(out, gauges[i].name, gauges[i].help, all.amounts[i]);
        begin(out, gauges[i].by_tenant, gauges[i].help);
        vkf_array_for_each (const struct usage, usage, &tenants)
            put_labelled(out, gauges[i].by_tenant, "tenant", usage->tenant, usage->amounts[i]);
    }
    vkf_array_finish(&tenants);
    return complete;
}

bool vkf_metrics_write(FILE *out, struct vkf_sessions *sessions, const struct vkf_health *health)
{
    vkf_sessions_update(sessions);
    begin(out, "build_info", "The daemon's release.");
    put_labelled(out, "build_info", "version", VKF_VERSION, 1);
    put(out, "draining", "1 once the daemon has been told to stop.", sessions->draining);
    put(out, "max_sessions", "How many sessions may be open.", sessions->options->max_sessions);
    put_devices(out, health);
    put_ledger(out, &sessions->ledger);
    return put_usage(out, sessions);
}
