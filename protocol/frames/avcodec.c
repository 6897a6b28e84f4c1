#include "protocol/frames/avcodec.h"

#include <pthread.h>

static struct vkf_avcodec loaded;
static bool usable;
static char failure[256];

static void load(void)
{
    static const struct vkf_symbol symbols[] = {VKF_AVCODEC_SYMBOLS(VKF_SYMBOL_ROW){0}};

    /* Its structures differ from one major version to the next. */
    usable =
        vkf_library_load("libavcodec.so." AV_STRINGIFY(LIBAVCODEC_VERSION_MAJOR), symbols, failure, sizeof failure);
}

const struct vkf_avcodec *vkf_avcodec_load(const char **cause)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load);
    *cause = failure;
    return usable ? &loaded : NULL;
}
