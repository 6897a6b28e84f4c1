/* A small Vulkan program on the real driver, which is linked in. One at a time. */
#pragma once

#include "tests/fuzz/fuzz.h"

/* Creates the instance, and asks all that the handshake answers. Takes the socket. Returns whether there is a device.
 */
bool fuzz_client_open(int socket);

/* Uses every kind of reply and notice, up to the first failure. Returns whether there was none. `patience` is the
 * timeout of its waits; with 0 it waits for nothing but replies. */
bool fuzz_client_work(uint64_t patience);

/* May wait for the server, unless that has hung up. The next instance's objects get the same ids. */
void fuzz_client_close(void);
