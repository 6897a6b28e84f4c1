#include "protocol/stream/openssl.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#include "protocol/support/system.h"

static struct vkf_openssl loaded;
const struct vkf_openssl *const vkf_openssl = &loaded;

static char failure[256];
static atomic_uint users;
static atomic_bool shut_down;

/* The wait is bounded because a user may be a thread that a fork has left behind. */
static void before_shutdown(void)
{
    const uint64_t deadline = vkf_deadline(VKF_SECONDS(1));

    shut_down = true;
    while (users && vkf_now() < deadline)
        usleep(100);
}

/* OpenSSL keeps pointers to our functions, and the Vulkan loader unloads a driver with its last instance. */
static void stay_loaded(void)
{
    Dl_info self;
    void *library = dladdr(&loaded, &self) ? dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE) : NULL;

    if (library)
        dlclose(library);
}

static void load(void)
{
    static const struct vkf_symbol symbols[] = {VKF_OPENSSL_SYMBOLS(VKF_SYMBOL_ROW){0}};

    if (!vkf_library_load("libssl.so." OPENSSL_MSTR(OPENSSL_SHLIB_VERSION), symbols, failure, sizeof failure))
        return;
    stay_loaded();
    /* Its exit handler would run ahead of the program's, which may still use Vulkan. The flag only counts if the
     * program has not started OpenSSL first. */
    if (!loaded.OPENSSL_init_ssl(OPENSSL_INIT_NO_ATEXIT, NULL) || !loaded.OPENSSL_atexit(before_shutdown))
        snprintf(failure, sizeof failure, "it does not start");
}

const char *vkf_openssl_load(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load);
    return *failure ? failure : NULL;
}

bool vkf_openssl_enter(void)
{
    users++;
    if (shut_down) {
        users--;
        return false;
    }
    loaded.ERR_set_mark();
    return true;
}

void vkf_openssl_leave(void)
{
    loaded.ERR_pop_to_mark();
    users--;
}
