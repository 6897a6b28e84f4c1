"""How each vkCmd* is checked and recorded. One that is not listed gets an entry point from vk.xml alone."""

# Have rules of their own, or change the state that other rules look at: vkf_<stem> in client_icd/commands/.
BY_HAND = """
    CmdBeginRenderPass CmdBeginRenderPass2 CmdNextSubpass CmdNextSubpass2 CmdEndRenderPass CmdEndRenderPass2
    CmdBeginRendering CmdEndRendering CmdExecuteCommands
    CmdBeginQuery CmdBeginQueryIndexed CmdEndQuery CmdEndQueryIndexed
    CmdBeginTransformFeedback CmdEndTransformFeedback CmdBeginConditionalRendering CmdEndConditionalRendering
    CmdBeginDebugUtilsLabel CmdEndDebugUtilsLabel
    CmdPushDescriptorSetWithTemplate CmdPushDescriptorSetWithTemplate2
    CmdPreprocessGeneratedCommands CmdExecuteGeneratedCommands
""".split()

# Touch more than their handles tell. The generated entry point passes its arguments on to vkf_note_<stem>, which adds
# the ranges, descriptors or queries to the footprint.
NOTED = """
    CmdCopyBuffer CmdCopyBuffer2 CmdCopyBufferToImage CmdCopyBufferToImage2 CmdCopyImageToBuffer CmdCopyImageToBuffer2
    CmdFillBuffer CmdUpdateBuffer CmdPushDescriptorSet CmdPushDescriptorSet2
    CmdCopyQueryPoolResults CmdResetQueryPool CmdWriteTimestamp CmdWriteTimestamp2
    CmdWriteAccelerationStructuresProperties
""".split()

# Reach memory by device address, whatever the shaders do: through their parameters, through the buffer under an
# acceleration structure, or through the descriptors in a buffer.
ADDRESSED = """
    CmdBuildAccelerationStructures CmdBuildAccelerationStructuresIndirect CmdCopyAccelerationStructure
    CmdCopyAccelerationStructureToMemory CmdCopyMemoryToAccelerationStructure CmdWriteAccelerationStructuresProperties
    CmdTraceRays CmdTraceRaysIndirect CmdTraceRaysIndirect2 CmdBindDescriptorBuffers
""".split()

# VkQueueFlagBits, by the names in the `queues` attribute. Older headers lack some of the constants.
QUEUE_FLAGS = {"graphics": 0x1, "compute": 0x2, "transfer": 0x4, "decode": 0x20, "encode": 0x40, "opticalflow": 0x100}

LABEL = {"queues": ",".join(QUEUE_FLAGS), "videocoding": "both", "tasks": "state"}

# Attributes that later editions of the specification relaxed. A program may be written against any edition.
RELAXED = {
    "CmdBeginDebugUtilsLabel": LABEL,
    "CmdEndDebugUtilsLabel": LABEL,
    "CmdInsertDebugUtilsLabel": LABEL,
}
