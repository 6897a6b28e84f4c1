/* What the tests of admission and resumption ask of a client. */
#pragma once

#include "tests/daemon/probes.h"
#include "tests/stream/relay.h"

/* The variant's kind of server, with more arguments. */
struct vkf_rig_server *vkf_start_server_with(const char *const *arguments);

/* Sends random bytes through the device and back. */
void vkf_assert_works(struct vkf_rig_device *device, size_t size);

/* A new instance finds no device there, and the driver says one line that has `cause` in it. */
void vkf_assert_refused(const char *address, const char *cause);

/* Between vkf_rig_capture_begin() and this, the device has been lost, or is about to be. Closes it. */
void vkf_assert_lost(struct vkf_rig_device *device, const char *cause);

/* Makes a connection of the test's own, and sends it what the relay's client sent first: an opening or a TLS hello. */
int vkf_replay_first_words(struct vkf_relay *relay);

/* Waits for the other end to close, closes this one, and returns what came, for free(). It may hold zeros. */
char *vkf_read_to_end(int socket, size_t *size);
