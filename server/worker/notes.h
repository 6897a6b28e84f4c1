/* What a daemon and a worker tell each other on their control socket, one packet each, after the settings. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "protocol/stream/records.h"

enum vkf_note_type {
    /* From the worker: the client is who it claims to be. The daemon answers with one of the next two. */
    VKF_NOTE_PROVED = 1,
    VKF_NOTE_ADMITTED,
    VKF_NOTE_REFUSED, /* with the reason */
    /* With a socket that nobody has read from, whose peer names this session. */
    VKF_NOTE_CONNECTION,
    /* From a survey: the name of a device that works, or what is wrong. */
    VKF_NOTE_DEVICE,
    VKF_NOTE_FAULT,
};

struct vkf_note {
    uint32_t type;
    char text[VKF_REASON_SIZE];
};

/* Never blocks. `text` may be NULL and `descriptor` -1; the caller keeps it. Sets errno on failure. */
bool vkf_note_send(int control, enum vkf_note_type type, const char *text, int descriptor);

/* For a socket that is readable. Returns false if the other end has gone or is at fault. A descriptor that came with
 * the note, or -1, is stored for the caller; if `descriptor` is NULL, it is refused. */
bool vkf_note_receive(int control, struct vkf_note *note, int *descriptor);
