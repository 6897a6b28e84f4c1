"""How single members and parameters are encoded.

In a C expression, {0} is the structure, and `scope` is what an enclosing structure set (protocol/codec/scope.h).
"""

CONCURRENT = "{0}->sharingMode == VK_SHARING_MODE_CONCURRENT"
DERIVATIVE = "vkf_pipeline_flags({0}->pNext, {0}->flags) & VK_PIPELINE_CREATE_DERIVATIVE_BIT"


def pipeline_reads(part: str) -> str:
    return f"scope.pipeline & VKF_READS_{part}"


# Run before a structure is encoded, to tell the structures under it what they cannot see themselves.
SETS_SCOPE = {
    "VkCommandBufferBeginInfo": "scope.continues_pass = {0}->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT",
    "VkCommandBufferInheritanceInfo": "scope.inherits_rendering = scope.continues_pass && !{0}->renderPass",
    "VkDescriptorGetInfoEXT": "scope.descriptor_type = {0}->type",
    "VkGraphicsPipelineCreateInfo": "scope.pipeline = vkf_pipeline_reads(w->oracle, {0})",
    "VkPipelineSampleLocationsStateCreateInfoEXT":
        f"scope.ignores_sample_locations = !({pipeline_reads('SAMPLE_LOCATIONS')})",
    "VkWriteDescriptorSet": "scope.descriptor_type = {0}->descriptorType",
}

# Members that may hold garbage unless the condition holds. They are encoded as zero or null.
READ_ONLY_IF = {
    "VkAccelerationStructureBuildGeometryInfoKHR.srcAccelerationStructure":
        "{0}->mode == VK_BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR",
    "VkBufferCreateInfo.pQueueFamilyIndices": CONCURRENT,
    "VkBufferCreateInfo.queueFamilyIndexCount": CONCURRENT,
    "VkCommandBufferInheritanceInfo.framebuffer": "scope.continues_pass && {0}->renderPass",
    "VkCommandBufferInheritanceInfo.renderPass": "scope.continues_pass",
    "VkComputePipelineCreateInfo.basePipelineHandle": DERIVATIVE,
    "VkDescriptorImageInfo.imageView": "scope.descriptor_type != VK_DESCRIPTOR_TYPE_SAMPLER",
    "VkDescriptorImageInfo.sampler": "vkf_descriptor_has_sampler(scope.descriptor_type)",
    "VkDescriptorSetLayoutBinding.pImmutableSamplers": "vkf_descriptor_has_sampler({0}->descriptorType)",
    # Device layers are deprecated, and both members are ignored.
    "VkDeviceCreateInfo.enabledLayerCount": "false",
    "VkDeviceCreateInfo.ppEnabledLayerNames": "false",
    "VkFramebufferCreateInfo.pAttachments": "!({0}->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT)",
    "VkGraphicsPipelineCreateInfo.basePipelineHandle": DERIVATIVE,
    "VkGraphicsPipelineCreateInfo.pColorBlendState": pipeline_reads("COLOR_BLEND"),
    "VkGraphicsPipelineCreateInfo.pDepthStencilState": pipeline_reads("DEPTH_STENCIL"),
    "VkGraphicsPipelineCreateInfo.pInputAssemblyState": pipeline_reads("INPUT_ASSEMBLY"),
    "VkGraphicsPipelineCreateInfo.pMultisampleState": pipeline_reads("MULTISAMPLE"),
    "VkGraphicsPipelineCreateInfo.pRasterizationState": pipeline_reads("RASTERIZATION"),
    "VkGraphicsPipelineCreateInfo.pStages": pipeline_reads("STAGES"),
    "VkGraphicsPipelineCreateInfo.pTessellationState": pipeline_reads("TESSELLATION"),
    "VkGraphicsPipelineCreateInfo.pVertexInputState": pipeline_reads("VERTEX_INPUT"),
    "VkGraphicsPipelineCreateInfo.pViewportState": pipeline_reads("VIEWPORT_STATE"),
    "VkGraphicsPipelineCreateInfo.stageCount": pipeline_reads("STAGES"),
    "VkImageCreateInfo.pQueueFamilyIndices": CONCURRENT,
    "VkImageCreateInfo.queueFamilyIndexCount": CONCURRENT,
    "VkPipelineColorBlendStateCreateInfo.pAttachments": pipeline_reads("BLEND_ATTACHMENTS"),
    "VkPipelineDiscardRectangleStateCreateInfoEXT.pDiscardRectangles": pipeline_reads("DISCARD_RECTANGLES"),
    "VkPipelineMultisampleStateCreateInfo.pSampleMask": pipeline_reads("SAMPLE_MASK"),
    "VkPipelineRenderingCreateInfo.colorAttachmentCount": pipeline_reads("COLOR_FORMATS"),
    "VkPipelineRenderingCreateInfo.pColorAttachmentFormats": pipeline_reads("COLOR_FORMATS"),
    "VkPipelineViewportDepthClampControlCreateInfoEXT.pDepthClampRange":
        "{0}->depthClampMode == VK_DEPTH_CLAMP_MODE_USER_DEFINED_RANGE_EXT && " + pipeline_reads("DEPTH_CLAMP_RANGE"),
    "VkPipelineViewportStateCreateInfo.pScissors": pipeline_reads("SCISSORS"),
    "VkPipelineViewportStateCreateInfo.pViewports": pipeline_reads("VIEWPORTS"),
    "VkRayTracingPipelineCreateInfoKHR.basePipelineHandle": DERIVATIVE,
    # Ignored without a feature that is hidden.
    "VkRayTracingShaderGroupCreateInfoKHR.pShaderGroupCaptureReplayHandle": "false",
    "VkRenderingAttachmentInfo.resolveImageView": "{0}->imageView && {0}->resolveMode != VK_RESOLVE_MODE_NONE",
    "VkSampleLocationsInfoEXT.pSampleLocations": "!scope.ignores_sample_locations",
    "VkSampleLocationsInfoEXT.sampleLocationsCount": "!scope.ignores_sample_locations",
    # Only a command buffer's writer has a watch, and a write in a command is a push.
    "VkWriteDescriptorSet.dstSet": "!w->watch",
    "VkWriteDescriptorSet.pBufferInfo": "vkf_descriptor_class({0}->descriptorType) == VKF_DESCRIPTOR_BUFFER",
    "VkWriteDescriptorSet.pImageInfo": "vkf_descriptor_class({0}->descriptorType) == VKF_DESCRIPTOR_IMAGE",
    "VkWriteDescriptorSet.pTexelBufferView": "vkf_descriptor_class({0}->descriptorType) == VKF_DESCRIPTOR_TEXEL",
}

# Structures in a pNext chain that may hold garbage unless the condition holds. They are left out.
CHAINED_ONLY_IF = {
    "VkCommandBufferInheritanceRenderingInfo": "scope.inherits_rendering",
    "VkPipelineColorWriteCreateInfoEXT": pipeline_reads("COLOR_WRITE"),
    "VkPipelineRenderingCreateInfo": pipeline_reads("RENDERING"),
    "VkRenderingAttachmentLocationInfoKHR": "scope.inherits_rendering || " + pipeline_reads("COLOR_FORMATS"),
    "VkRenderingInputAttachmentIndexInfoKHR": "scope.inherits_rendering || " + pipeline_reads("RENDERING"),
    "VkWriteDescriptorSetAccelerationStructureKHR":
        "scope.descriptor_type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR",
    "VkWriteDescriptorSetInlineUniformBlock": "scope.descriptor_type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK",
}

# Arrays of pointers, with the number of items behind pointer i.
ROW_LENGTHS = {
    "CmdBuildAccelerationStructures.ppBuildRangeInfos": "pInfos[i].geometryCount",
    "CmdBuildAccelerationStructuresIndirect.ppMaxPrimitiveCounts": "pInfos[i].geometryCount",
    "VkAccelerationStructureBuildGeometryInfoKHR.ppGeometries": "1",
}

# Unions of a device address and a host pointer. Only calls that are refused take the pointer.
DEVICE_ADDRESSES = {"VkDeviceOrHostAddressKHR", "VkDeviceOrHostAddressConstKHR"}

# Handles that may be garbage for reasons that the structure does not show (an immutable sampler, a push descriptor,
# a library's state). One that names no live object is encoded as null.
MAYBE_GARBAGE = {
    "VkDescriptorImageInfo.sampler",
    "VkGraphicsPipelineCreateInfo.layout",
    "VkGraphicsPipelineCreateInfo.renderPass",
    "VkWriteDescriptorSet.dstSet",
}

# 32-bit types whose values pass through a function on their way to the wire, wherever they stand.
TRANSLATED = {
    "VkImageLayout": "vkf_layout_on_server",
}

# Structures of offered extensions that stay off the wire.
NOT_CHAINED = {
    # An output of a call that does not wait. The client fills it in.
    "VkBindMemoryStatus",
    # Holds a function pointer; messengers live in the client.
    "VkDebugUtilsMessengerCreateInfoEXT",
    # Holds a handle of any type; names travel by vkfNameObject.
    "VkDebugUtilsObjectNameInfoEXT",
    # Private data lives in the client.
    "VkDevicePrivateDataCreateInfo",
    # Needs a feature that is hidden.
    "VkOpaqueCaptureDescriptorDataCreateInfoEXT",
    # The client describes itself as the layer.
    "VkPhysicalDeviceLayeredApiPropertiesListKHR",
}

# What recording a handle does to the memory behind it (enum vkf_use), by "Owner.field", else by field, else by type.
# Buffers, images and their views default to WRITE, which is always safe; all else defaults to NAME.
USES = {
    # The entry point adds the exact ranges.
    "CmdCopyBuffer.dstBuffer": "NAME",
    "CmdCopyBuffer.srcBuffer": "NAME",
    "CmdCopyBufferToImage.srcBuffer": "NAME",
    "CmdCopyImageToBuffer.dstBuffer": "NAME",
    "CmdCopyQueryPoolResults.dstBuffer": "NAME",
    "CmdFillBuffer.dstBuffer": "NAME",
    "CmdUpdateBuffer.dstBuffer": "NAME",
    "VkCopyBufferInfo2.dstBuffer": "NAME",
    "VkCopyBufferInfo2.srcBuffer": "NAME",
    "VkCopyBufferToImageInfo2.srcBuffer": "NAME",
    "VkCopyImageToBufferInfo2.dstBuffer": "NAME",
    "VkDescriptorBufferInfo.buffer": "NAME",
    "VkDescriptorImageInfo.imageView": "NAME",
    "VkWriteDescriptorSet.pTexelBufferView": "NAME",
    # A barrier touches no byte of a buffer. That of an image may: a layout transition writes.
    "VkBufferMemoryBarrier.buffer": "NAME",
    "VkBufferMemoryBarrier2.buffer": "NAME",
    "CmdBindVertexBuffers.pBuffers": "READ",
    "CmdBindVertexBuffers2.pBuffers": "READ",
    "buffer": "READ",
    "countBuffer": "READ",
    "counterBuffer": "READ",
    "srcBuffer": "READ",
    "srcImage": "READ",
    # May be destroyed, or be garbage, without invalidating the command buffer.
    "VkCommandBufferInheritanceInfo.framebuffer": "HOLD",
    "VkCommandBufferInheritanceInfo.renderPass": "HOLD",
    "VkDescriptorImageInfo.sampler": "HOLD",
    "VkDescriptorSetLayout": "HOLD",
    "VkPipelineLayout": "HOLD",
    "VkBuffer": "WRITE",
    "VkBufferView": "WRITE",
    "VkImage": "WRITE",
    "VkImageView": "WRITE",
}
