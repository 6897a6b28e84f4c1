/* A batch: vkBeginCommandBuffer with the recorded commands after it. They reach the driver one for one and in order, so
 * no render pass is ever split or merged. */
#include "generated/serve.h"

static void replay(struct vkf_call *call, VkCommandBuffer commands)
{
    struct vkf_reader *r = &call->reader;

    call->replaying = true;
    r->arena = &call->replay_arena;
    while (vkf_reader_left(r)) {
        uint32_t opcode;
        const uint8_t *batch_end = vkf_get_start(r, &opcode);
        vkf_replay_fn command = vkf_replay_for(opcode);
        if (command)
            command(call, commands);
        else
            vkf_reader_fail(r, "there is no such command");
        if (r->error)
            call->opcode = opcode; /* for the message */
        vkf_get_end(r, batch_end);
        vkf_arena_reset(r->arena);
    }
}

VkResult vkf_serve_BeginCommandBuffer(struct vkf_call *call, struct vkf_args_BeginCommandBuffer *args)
{
    VkResult result = call->vk->BeginCommandBuffer(args->commandBuffer, args->pBeginInfo);
    if (result != VK_SUCCESS)
        return result;

    replay(call, args->commandBuffer);
    return call->reader.error ? VK_ERROR_UNKNOWN : call->vk->EndCommandBuffer(args->commandBuffer);
}
