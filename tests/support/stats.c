#include "tests/support/stats.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/check.h"
#include "tests/support/environment.h"

static const char *next_line(const char *line)
{
    line += strcspn(line, "\n");
    return *line ? line + 1 : line;
}

static bool has_label(const char *line, const char *label)
{
    return strncmp(line, label, strlen(label)) == 0 && line[strlen(label)] == ' ';
}

/* What follows the label of a line that is not indented. */
static const char *total(const char *text, const char *label)
{
    for (const char *line = text; *line; line = next_line(line)) {
        if (has_label(line, label))
            return line + strlen(label);
    }
    vkf_fail("the statistics have no line \"%s\":\n%s", label, text);
}

/* What follows the label of an indented line under a total. */
static const char *detail(const char *text, const char *total_label, const char *label)
{
    for (const char *line = next_line(total(text, total_label)); *line == ' '; line = next_line(line)) {
        line += strspn(line, " ");
        if (has_label(line, label))
            return line + strlen(label);
    }
    return "0 0";
}

static uint64_t number(const char *text)
{
    return strtoull(text, NULL, 10);
}

static struct vkf_rig_bytes two_numbers(const char *text)
{
    char *rest;
    uint64_t before = strtoull(text, &rest, 10);

    return (struct vkf_rig_bytes){.before = before, .after = number(rest + strcspn(rest, "0123456789\n"))};
}

struct vkf_rig_stats vkf_rig_stats_parse(const char *text)
{
    const char *heading = "vkferry statistics for ";
    const char *last = NULL;
    struct vkf_rig_stats stats;

    for (const char *at = strstr(text, heading); at; at = strstr(at + 1, heading))
        last = at;
    if (!last)
        vkf_fail("there are no statistics in:\n%s", text);
    snprintf(stats.text, sizeof(stats.text), "%s", last);
    stats.calls = number(total(last, "calls"));
    stats.commands = number(total(last, "commands"));
    stats.round_trips = number(total(last, "round trips"));
    stats.up = two_numbers(total(last, "bytes up"));
    stats.down = two_numbers(total(last, "bytes down"));
    return stats;
}

void vkf_rig_stats_begin(void)
{
    char *path = vkf_rig_scratch_path("stats");

    setenv("VKFERRY_STATS", path, 1);
    free(path);
}

struct vkf_rig_stats vkf_rig_stats_end(void)
{
    const char *path = getenv("VKFERRY_STATS");

    if (!path)
        vkf_fail("vkf_rig_stats_begin() has not been called");
    char *text = vkf_rig_read_file(path, NULL);
    unsetenv("VKFERRY_STATS");
    struct vkf_rig_stats stats = vkf_rig_stats_parse(text);
    free(text);
    return stats;
}

uint64_t vkf_rig_round_trips_of(const struct vkf_rig_stats *stats, const char *function)
{
    return number(detail(stats->text, "round trips", function));
}

uint64_t vkf_rig_bytes_mapped(const struct vkf_rig_stats *stats, const char *how)
{
    char label[32];

    snprintf(label, sizeof label, "bytes %s", how);
    return number(detail(stats->text, "memory mode", label));
}

struct vkf_rig_bytes vkf_rig_bytes_up_of(const struct vkf_rig_stats *stats, const char *kind)
{
    return two_numbers(detail(stats->text, "bytes up", kind));
}

struct vkf_rig_bytes vkf_rig_bytes_down_of(const struct vkf_rig_stats *stats, const char *kind)
{
    return two_numbers(detail(stats->text, "bytes down", kind));
}
