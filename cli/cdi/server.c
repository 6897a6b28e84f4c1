#include <arpa/inet.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/cdi/edits.h"
#include "protocol/stream/token.h"
#include "protocol/support/log.h"
#include "protocol/transport/local.h"

#define TOKEN_FILE "/etc/vkferry/token"

static bool holds_only(const char *folder, const char *name)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return false;

    bool alone = true;
    for (const struct dirent *entry; alone && (entry = readdir(entries));)
        alone = strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0 || strcmp(entry->d_name, name) == 0;
    closedir(entries);
    return alone;
}

/* A user's default socket lies beside their session bus and their agents, which are not for containers. */
static bool is_for_socket(const char *folder, const char *name)
{
    return strcmp(folder, VKF_SYSTEM_FOLDER) == 0 ||
           (strncmp(basename(folder), "vkferry", strlen("vkferry")) == 0 && holds_only(folder, name));
}

static bool find_socket(const char *named, char path[PATH_MAX])
{
    struct stat status;

    /* The service may start later. */
    if (strcmp(named, VKF_SYSTEM_SOCKET) == 0)
        return snprintf(path, PATH_MAX, "%s", named) > 0;
    if (!realpath(named, path) || stat(path, &status))
        vkf_error("cannot find the socket %s: %s. Start vkferryd first.", named, strerror(errno));
    else if (!S_ISSOCK(status.st_mode))
        vkf_error("%s is not a socket", named);
    else
        return true;
    return false;
}

/* A daemon that restarts makes a new socket, which shows in a running container only if the folder is mounted. */
static bool add_socket(struct vkf_cdi_edits *edits, const char *named)
{
    char path[PATH_MAX];
    char folder[PATH_MAX];
    char address[PATH_MAX];

    if (!find_socket(named, path))
        return false;

    const char *name = basename(path);
    snprintf(folder, sizeof folder, "%.*s", (int)(name - 1 - path), path);
    if (is_for_socket(folder, name) && strlen(VKF_SYSTEM_FOLDER "/") + strlen(name) < VKF_ADDRESS_PATH_SIZE) {
        snprintf(address, sizeof address, "unix:" VKF_SYSTEM_FOLDER "/%s", name);
        return vkf_cdi_mount(edits, folder, VKF_SYSTEM_FOLDER) && vkf_cdi_set(edits, "VKFERRY_SERVER", address);
    }
    vkf_warn("%s/ is not the socket's own folder, so only the socket is mounted, and containers must restart when the "
             "daemon does. To avoid that, listen in an empty folder whose name begins with vkferry.",
             folder);
    return vkf_cdi_mount(edits, path, VKF_SYSTEM_SOCKET) &&
           vkf_cdi_set(edits, "VKFERRY_SERVER", "unix:" VKF_SYSTEM_SOCKET);
}

static bool add_token(struct vkf_cdi_edits *edits, const char *named)
{
    struct vkf_array tokens = {0};
    char cause[VKF_CAUSE_SIZE];
    char path[PATH_MAX];

    if (!named) {
        vkf_error("tls:// needs a token. Name its file with --token-file.");
        return false;
    }

    const bool sound = vkf_tokens_read(&tokens, named, cause, sizeof cause);
    const size_t count = tokens.count;
    vkf_tokens_finish(&tokens);
    if (!sound || count == 0)
        vkf_error("cannot use the token file %s: %s", vkf_token_path_to_show(named),
                  sound ? "it holds no token" : cause);
    else if (count > 1)
        vkf_error("%s holds %zu tokens, and containers could read them all. Name a file with one.", named, count);
    else if (!realpath(named, path))
        vkf_error("cannot mount the token file %s: %s", named, strerror(errno));
    else
        return vkf_cdi_mount(edits, path, TOKEN_FILE) && vkf_cdi_set(edits, "VKFERRY_TOKEN_FILE", TOKEN_FILE);
    return false;
}

static bool is_loopback(const char *host)
{
    struct in_addr four;
    struct in6_addr six;

    return strcasecmp(host, "localhost") == 0 ||
           (inet_pton(AF_INET, host, &four) == 1 && ntohl(four.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET) ||
           (inet_pton(AF_INET6, host, &six) == 1 && IN6_IS_ADDR_LOOPBACK(&six));
}

bool vkf_cdi_add_server(struct vkf_cdi_edits *edits, const struct vkf_address *address, const char *token_file)
{
    char text[VKF_ADDRESS_TEXT_SIZE];

    if (address->scheme == VKF_SCHEME_UNIX)
        return add_socket(edits, address->path);
    if (address->scheme == VKF_SCHEME_TLS && !add_token(edits, token_file))
        return false;
    if (is_loopback(address->host))
        vkf_warn("in a container, %s is the container itself, unless it runs with --network=host", address->host);
    return vkf_cdi_set(edits, "VKFERRY_SERVER", vkf_address_format(address, text, sizeof text));
}
