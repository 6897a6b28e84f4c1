#include "server/worker/worker.h"

#include <unistd.h>

int vkf_worker_run(int client_socket)
{
    char bytes[4096];

    while (read(client_socket, bytes, sizeof bytes) > 0)
        continue;
    close(client_socket);
    return 0;
}
