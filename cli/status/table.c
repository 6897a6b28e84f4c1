#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/amount.h"
#include "cli/status/report.h"
#include "protocol/support/log.h"
#include "protocol/support/text.h"
#include "vkferry/macros.h"

/* The program is last, so that no name which a client has chosen can shift or imitate another column. */
enum { NUMBER, TENANT, CLIENT, AGE, DEVICE_MEMORY, HOST_MEMORY, RECEIVED, SENT, FRAMES, PROGRAM, COLUMNS };
enum { CELL_SIZE = 256 };

struct row {
    char cells[COLUMNS][CELL_SIZE];
};

static const Vkf__Session *find_session(const Vkf__Status *status, const Vkf__Session *later)
{
    static const Vkf__Session start = VKF__SESSION__INIT;

    for (size_t i = 0; status && i < status->n_sessions; i++) {
        const Vkf__Session *session = status->sessions[i];
        if (session->number == later->number && session->worker == later->worker &&
            session->milliseconds < later->milliseconds)
            return session;
    }
    return &start;
}

static void fill_traffic(struct row *row, const Vkf__Session *now, const Vkf__Session *before)
{
    const double seconds = before ? (double)VKF_MAX(now->milliseconds - before->milliseconds, 1) / 1000 : 1;
    const char *unit = before ? "/s" : "";

    before = before ? before : find_session(NULL, now);
    snprintf(row->cells[RECEIVED], CELL_SIZE, "%s%s",
             vkf_amount_of((double)(now->bytes_received - before->bytes_received) / seconds).text, unit);
    snprintf(row->cells[SENT], CELL_SIZE, "%s%s",
             vkf_amount_of((double)(now->bytes_sent - before->bytes_sent) / seconds).text, unit);
    snprintf(row->cells[FRAMES], CELL_SIZE, "%.0f%s", (double)(now->frames - before->frames) / seconds, unit);
}

static void fill(struct row *row, const Vkf__Session *session)
{
    const uint64_t seconds = session->milliseconds / 1000;
    const bool is_named_apart = *session->application && strcmp(session->application, session->program) != 0;
    char program[2 * CELL_SIZE];

    snprintf(row->cells[NUMBER], CELL_SIZE, "%" PRIu64, session->number);
    vkf_text_for_line(row->cells[TENANT], CELL_SIZE, session->tenant);
    vkf_text_for_line(row->cells[CLIENT], CELL_SIZE, session->client);
    snprintf(row->cells[AGE], CELL_SIZE, "%" PRIu64 ":%02u:%02u", seconds / 3600, (unsigned)(seconds / 60 % 60),
             (unsigned)(seconds % 60));
    snprintf(row->cells[DEVICE_MEMORY], CELL_SIZE, "%s", vkf_amount_of((double)session->device_memory).text);
    snprintf(row->cells[HOST_MEMORY], CELL_SIZE, "%s", vkf_amount_of((double)session->host_memory).text);
    snprintf(program, sizeof program, is_named_apart ? "%s (%s)" : "%s", *session->program ? session->program : "-",
             session->application);
    vkf_text_for_line(row->cells[PROGRAM], CELL_SIZE, program);
}

static int characters_in(const char *text)
{
    int count = 0;

    for (; *text; text++)
        count += (*text & 0xc0) != 0x80;
    return count;
}

static void print_rows(const struct row *rows, size_t count)
{
    int widths[COLUMNS] = {0};

    for (size_t i = 0; i < count; i++) {
        for (size_t column = 0; column < COLUMNS; column++)
            widths[column] = VKF_MAX(widths[column], characters_in(rows[i].cells[column]));
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t column = 0; column < PROGRAM; column++) {
            const char *cell = rows[i].cells[column];
            const int padding = widths[column] - characters_in(cell);
            printf("%*s%s%*s  ", column >= AGE ? padding : 0, "", cell, column >= AGE ? 0 : padding, "");
        }
        puts(rows[i].cells[PROGRAM]);
    }
}

static void print_summary(const char *server, const Vkf__Status *status)
{
    char summary[2 * CELL_SIZE];
    char line[VKF_ESCAPED_SIZE(sizeof summary)];

    snprintf(summary, sizeof summary, "vkferryd %.32s at %s: %u of %u sessions%s", status->release, server,
             status->open_sessions, status->max_sessions, status->draining ? ", draining" : "");
    fputs(vkf_text_for_line(line, sizeof line, summary), stdout);
    if (status->n_sessions < status->open_sessions)
        printf(" (%zu of other tenants, not shown)", status->open_sessions - status->n_sessions);
    putchar('\n');
}

void vkf_status_print_table(const char *server, const Vkf__Status *status, const Vkf__Status *earlier, bool as_rates)
{
    static const struct row headings = {
        {"SESSION", "TENANT", "CLIENT", "AGE", "DEVICE MEM", "HOST MEM", "RECEIVED", "SENT", "FRAMES", "PROGRAM"}};

    print_summary(server, status);
    if (status->n_sessions == 0)
        return;

    struct row *rows = calloc(status->n_sessions + 1, sizeof *rows);
    if (!rows) {
        vkf_error("there is no memory for the table");
        return;
    }
    rows[0] = headings;
    for (size_t i = 0; i < status->n_sessions; i++) {
        fill(&rows[i + 1], status->sessions[i]);
        fill_traffic(&rows[i + 1], status->sessions[i], as_rates ? find_session(earlier, status->sessions[i]) : NULL);
    }
    print_rows(rows, status->n_sessions + 1);
    free(rows);
}
