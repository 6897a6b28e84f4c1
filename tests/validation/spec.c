#include "tests/validation/spec.h"

#include <stdio.h>
#include <string.h>

#include "tests/support/environment.h"

const char *spec_text(const char *vuid)
{
    static char *file;
    static char text[2048];
    char key[256];

    if (!file)
        file = vkf_rig_read_file(VKF_VALIDUSAGE, NULL);
    snprintf(key, sizeof key, "\"vuid\": \"%s\"", vuid);
    const char *entry = strstr(file, key);
    const char *line = entry ? strstr(entry, "\"text\": ") : NULL;
    if (!line)
        return NULL;
    snprintf(text, sizeof text, "%.*s", (int)strcspn(line, "\n"), line);
    return text;
}

void spec_assert_known(const char *vuid)
{
    if (!strstr(vuid, "-suspended") && !strstr(vuid, "VUID-VkSubmitInfo2-commandBuffer-06") && !spec_text(vuid))
        vkf_fail("the specification has no %s", vuid);
}
