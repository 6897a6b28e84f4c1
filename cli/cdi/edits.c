#include "cli/cdi/edits.h"

#include <string.h>

#include "protocol/support/log.h"
#include "protocol/support/text.h"
#include "protocol/support/unicode.h"

/* Debian 12's podman knows no later one. */
#define CDI_VERSION "0.5.0"

/* JSON has no way to name a file whose path is not UTF-8. */
static bool is_utf8(const char *string)
{
    struct vkf_text text = {(const uint8_t *)string, (const uint8_t *)string + strlen(string), .unit = 1};

    for (uint32_t character; vkf_text_next(&text, &character);) {
        if (character == VKF_BAD_CHARACTER)
            return false;
    }
    return true;
}

static bool keep(char place[PATH_MAX], const char *first, const char *between, const char *second)
{
    if (snprintf(place, PATH_MAX, "%s%s%s", first, between, second) >= PATH_MAX)
        vkf_error("\"%.60s...\" has more than %d bytes", place, PATH_MAX - 1);
    else if (!is_utf8(place))
        vkf_error("a CDI specification cannot hold \"%s\", which is not UTF-8", place);
    else
        return true;
    return false;
}

bool vkf_cdi_mount(struct vkf_cdi_edits *edits, const char *host, const char *container)
{
    if (edits->mount_count == VKF_CDI_MOST_MOUNTS) {
        vkf_error("cannot mount %s beside %d other files. Remove the manifests that are not in use.", host,
                  VKF_CDI_MOST_MOUNTS);
        return false;
    }

    struct vkf_cdi_mount *mount = &edits->mounts[edits->mount_count++];
    return keep(mount->host, host, "", "") && keep(mount->container, container, "", "");
}

bool vkf_cdi_set(struct vkf_cdi_edits *edits, const char *variable, const char *value)
{
    if (edits->variable_count < VKF_CDI_MOST_VARIABLES)
        return keep(edits->variables[edits->variable_count++], variable, "=", value);
    vkf_error("cannot set %s beside %d other variables", variable, VKF_CDI_MOST_VARIABLES);
    return false;
}

static void print_string(FILE *out, const char *before, const char *text)
{
    char quoted[VKF_ESCAPED_SIZE(PATH_MAX)];

    fprintf(out, "%s%s", before, vkf_text_for_json(quoted, sizeof quoted, text));
}

void vkf_cdi_print(FILE *out, const struct vkf_cdi_edits *edits, const char *name)
{
    fputs("{\n  \"cdiVersion\": \"" CDI_VERSION "\",\n  \"kind\": \"" VKF_CDI_KIND "\",\n  \"devices\": [{\n", out);
    print_string(out, "    \"name\": ", name);
    fputs(",\n    \"containerEdits\": {\n      \"env\": [", out);
    for (size_t i = 0; i < edits->variable_count; i++)
        print_string(out, i ? ",\n        " : "\n        ", edits->variables[i]);
    fputs("\n      ],\n      \"mounts\": [", out);
    for (size_t i = 0; i < edits->mount_count; i++) {
        print_string(out, i ? ", {\n        \"hostPath\": " : "{\n        \"hostPath\": ", edits->mounts[i].host);
        print_string(out, ",\n        \"containerPath\": ", edits->mounts[i].container);
        /* A socket takes connections all the same, and no container can replace it for the others. */
        fputs(",\n        \"options\": [\"bind\", \"ro\", \"nosuid\", \"nodev\"]\n      }", out);
    }
    fputs("]\n    }\n  }]\n}\n", out);
}
