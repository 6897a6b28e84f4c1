#include "server/worker/notes.h"

#include <stdio.h>
#include <string.h>
#include <sys/socket.h>

union one_descriptor {
    struct cmsghdr header;
    char room[CMSG_SPACE(sizeof(int))];
};

bool vkf_note_send(int control, enum vkf_note_type type, const char *text, int descriptor)
{
    struct vkf_note note = {.type = type};
    union one_descriptor rights = {.room = {0}};
    const struct msghdr message = {.msg_iov = &(struct iovec){&note, sizeof note},
                                   .msg_iovlen = 1,
                                   .msg_control = &rights,
                                   .msg_controllen = descriptor < 0 ? 0 : sizeof rights};

    snprintf(note.text, sizeof note.text, "%s", text ? text : "");
    rights.header =
        (struct cmsghdr){.cmsg_len = CMSG_LEN(sizeof(int)), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS};
    memcpy(CMSG_DATA(&rights.header), &descriptor, sizeof descriptor);
    return sendmsg(control, &message, MSG_DONTWAIT | MSG_NOSIGNAL) == sizeof note;
}

bool vkf_note_receive(int control, struct vkf_note *note, int *descriptor)
{
    union one_descriptor rights;
    struct msghdr message = {.msg_iov = &(struct iovec){note, sizeof *note},
                             .msg_iovlen = 1,
                             .msg_control = &rights,
                             .msg_controllen = descriptor ? CMSG_LEN(sizeof(int)) : 0};

    if (recvmsg(control, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC) != sizeof *note)
        return false;
    note->text[sizeof note->text - 1] = '\0';
    if (descriptor)
        *descriptor = -1;
    if (descriptor && CMSG_FIRSTHDR(&message))
        memcpy(descriptor, CMSG_DATA(&rights.header), sizeof *descriptor);
    return true;
}
