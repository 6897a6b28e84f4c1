#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocol/support/log.h"
#include "protocol/transport/connect.h"
#include "server/daemon/listen.h"

enum { LOCK_TRIES = 50, LOCK_PAUSE_US = 10000 };

/* Of two daemons that start together, one could take the other's new socket for the stale one. Anybody can lock a
 * shared folder, so the wait is bounded. Returns the descriptor that holds the lock, or -1. */
static int lock_folder_of(struct vkf_address address)
{
    int folder = open(dirname(address.path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    for (int i = 0; folder >= 0 && i < LOCK_TRIES && flock(folder, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK; i++)
        usleep(LOCK_PAUSE_US);
    return folder;
}

/* The next two return the cause of a failure, or NULL. */

static const char *remove_if_stale(const struct sockaddr_un *name)
{
    struct stat status;

    if (lstat(name->sun_path, &status))
        return errno == ENOENT ? NULL : strerror(errno);
    if (!S_ISSOCK(status.st_mode))
        return "the file exists and is not a socket";

    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0)
        return strerror(errno);
    int answer = connect(probe, (const struct sockaddr *)name, sizeof *name) ? errno : 0;
    close(probe);

    if (answer == 0 || answer == EAGAIN || answer == EPROTOTYPE)
        return "another server is listening there";
    if (answer != ECONNREFUSED)
        return strerror(answer);
    return unlink(name->sun_path) ? strerror(errno) : NULL;
}

static const char *open_socket(struct vkf_listen_socket *listening)
{
    struct sockaddr_un name = vkf_unix_socket_address(&listening->address);
    const char *cause = remove_if_stale(&name);
    struct stat status;

    if (cause)
        return cause;
    listening->fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listening->fd < 0)
        return strerror(errno);
    if (bind(listening->fd, (const struct sockaddr *)&name, sizeof name) || listen(listening->fd, SOMAXCONN) ||
        lstat(name.sun_path, &status)) {
        cause = strerror(errno);
        close(listening->fd);
        return cause;
    }
    listening->file_device = status.st_dev;
    listening->file_inode = status.st_ino;
    return NULL;
}

bool vkf_listen_unix(const struct vkf_address *address, struct vkf_listen_socket *listening)
{
    *listening = (struct vkf_listen_socket){.address = *address};

    int lock = lock_folder_of(*address);
    const char *cause = open_socket(listening);
    if (lock >= 0)
        close(lock);
    if (cause)
        vkf_error("cannot listen on unix:%s: %s", address->path, cause);
    return !cause;
}

void vkf_listen_unix_remove_file(const struct vkf_listen_socket *listening)
{
    const char *path = listening->address.path;
    struct stat status;

    if (lstat(path, &status) == 0 && status.st_dev == listening->file_device && status.st_ino == listening->file_inode)
        unlink(path);
}
