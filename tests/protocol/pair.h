/* Two channels on a socket pair. pair_create() and pair_destroy() are a cmocka setup and teardown. */
#pragma once

#include "protocol/link/channel.h"
#include "protocol/support/system.h"
#include "tests/support/check.h"

#define PAIR_TEST(test) cmocka_unit_test_setup_teardown(test, pair_create, pair_destroy)

struct pair {
    struct vkf_channel near, far;
};

int pair_create(void **state);
int pair_destroy(void **state);

/* Goes through a handshake, after which the bytes travel in shared memory. */
void pair_use_ring(struct pair *pair);

/* One message from `near`. Asserts nothing, so any thread may call. */
bool pair_send(struct pair *pair, enum vkf_kind kind, uint32_t code, const void *bytes, size_t size,
               enum vkf_urgency urgency);

/* The next message at `far`, which must come. */
struct vkf_message pair_receive(struct pair *pair);

void pair_assert_receives(struct pair *pair, uint32_t code, const void *bytes, size_t size);

/* Bytes straight into the socket of `near`. */
void pair_write(struct pair *pair, const void *bytes, size_t size);
