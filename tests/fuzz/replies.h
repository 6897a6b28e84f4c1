/* Two codes that no server sends. In an input of fuzz_replies, such a message goes straight to a decoder. */
#pragma once

#include "protocol/frames/picture.h"
#include "tests/protocol/sample.h"

enum {
    /* u32 opcode, u32 the seed of a sample of that call, then the reply. */
    FUZZ_MESSAGE_SAMPLE_REPLY = 0x100,
    /* An update of a picture of FUZZ_PICTURE_EXTENT, without its label. */
    FUZZ_MESSAGE_UPDATE,
};

#define FUZZ_PICTURE_EXTENT ((VkExtent2D){100, 50})
