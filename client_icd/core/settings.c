#include "client_icd/core/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "protocol/support/log.h"
#include "vkferry/macros.h"

#define SPACES " \t\r\n"

/* A set-uid program must not be sent to a server of its caller's choosing. */
static const char *unless_blank(const char *variable)
{
    const char *value = secure_getenv(variable);
    return value && value[strspn(value, SPACES)] ? value : NULL;
}

const char *vkf_settings_server(void)
{
    return unless_blank("VKFERRY_SERVER");
}

const char *vkf_settings_token_file(void)
{
    return unless_blank("VKFERRY_TOKEN_FILE");
}

const char *vkf_settings_devices(void)
{
    return unless_blank("VKFERRY_DEVICE");
}

/* `count` if the word is none of them. */
static unsigned match(const char *variable, const char *word, size_t length, const char *const *choices, unsigned count)
{
    char known[256] = "";

    for (unsigned i = 0; i < count; i++) {
        if (strlen(choices[i]) == length && strncasecmp(word, choices[i], length) == 0)
            return i;
        snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", i ? ", " : "", choices[i]);
    }
    vkf_warn("ignoring \"%.*s\" in %s, which takes: %s", (int)length, word, variable, known);
    return count;
}

unsigned vkf_settings_choice(const char *variable, const char *const *choices, unsigned count)
{
    const char *value = secure_getenv(variable);
    if (!value)
        return 0;

    value += strspn(value, SPACES);
    size_t length = strlen(value);
    while (length && strchr(SPACES, value[length - 1]))
        length--;
    unsigned choice = length ? match(variable, value, length, choices, count) : 0;
    return choice < count ? choice : 0;
}

static void read_switches(struct vkf_settings *settings)
{
    static const char *const names[] = {"async", "caches", "page-tracking", "run-ahead", "shared-memory"};
    bool *const switches[] = {&settings->no_async, &settings->no_caches, &settings->no_page_tracking,
                              &settings->no_run_ahead, &settings->no_shared_memory};
    const char *list = secure_getenv("VKFERRY_DISABLE");

    while (list && *(list += strspn(list, "," SPACES))) {
        size_t length = strcspn(list, "," SPACES);
        unsigned found = match("VKFERRY_DISABLE", list, length, names, VKF_COUNT(names));
        if (found < VKF_COUNT(switches))
            *switches[found] = true;
        list += length;
    }
}

struct vkf_settings vkf_settings_read(void)
{
    static const char *const modes[] = {"reject", "warn"};
    struct vkf_settings settings = {.warn_only = vkf_settings_choice("VKFERRY_VALIDATE", modes, VKF_COUNT(modes)) == 1};

    read_switches(&settings);
    return settings;
}
