<?xml version="1.0" encoding="UTF-8"?>
<registry>
    <comment>
        The calls that vkferry adds to Vulkan's, in vk.xml's dialect. The worker serves each by hand.
        A uint64_t named after an object is its id, for calls that need the worker's record rather than the handle.
        A call with `depends` exists only in builds that offer that extension.
    </comment>
    <types>
        <type category="struct" name="VkfSpan" comment="Bytes of one allocation">
            <member><type>uint64_t</type> <name>memory</name></member>
            <member><type>VkDeviceSize</type> <name>offset</name></member>
            <member><type>VkDeviceSize</type> <name>size</name></member>
        </type>
        <type category="struct" name="VkfNeeds" comment="What a buffer or an image asks of its memory">
            <member><type>VkMemoryRequirements</type> <name>requirements</name></member>
            <member><type>VkBool32</type> <name>prefersDedicated</name></member>
            <member><type>VkBool32</type> <name>requiresDedicated</name></member>
            <member><type>VkBool32</type> <name>shareable</name><comment>it may lie in the shared file</comment></member>
        </type>
        <type category="struct" name="VkfBufferRule" comment="What buffers that differ only in size need">
            <member><type>VkfNeeds</type> <name>least</name><comment>of one byte; other sizes round up to its size</comment></member>
            <member><type>VkDeviceSize</type> <name>limit</name><comment>the largest size that follows the rule, or 0</comment></member>
        </type>
        <type category="struct" name="VkfBufferClasses" comment="A buffer is of the first class that has any of its usages">
            <member><type>VkBufferUsageFlags</type> <name>usages</name>[4]</member>
            <member><type>VkfBufferRule</type> <name>rules</name>[4]</member>
        </type>
        <type category="struct" name="VkfPlane" comment="One plane of an image, or all of an image that has none">
            <member><type>VkfNeeds</type> <name>needs</name><comment>of the whole image, unless it is disjoint</comment></member>
            <member><type>VkImageAspectFlags</type> <name>aspect</name><comment>that `layout` is of, or 0</comment></member>
            <member><type>VkSubresourceLayout</type> <name>layout</name><comment>of the first level and layer</comment></member>
        </type>
        <type category="struct" name="VkfPlanes">
            <member><type>uint32_t</type> <name>bindingCount</name><comment>1 unless the planes are bound one by one</comment></member>
            <member><type>VkfPlane</type> <name>planes</name>[3]</member>
        </type>
        <type category="struct" name="VkfFormatLimits" comment="One answer of vkGetPhysicalDeviceImageFormatProperties2">
            <member><type>VkResult</type> <name>result</name></member>
            <member><type>VkImageFormatProperties</type> <name>properties</name></member>
        </type>
        <type category="struct" name="VkfStreamInfo" comment="How a swapchain's frames travel">
            <member><type>VkExtent2D</type> <name>extent</name></member>
            <member><type>uint32_t</type> <name>encoding</name><comment>enum vkf_encoding</comment></member>
            <member><type>uint32_t</type> <name>flags</name><comment>enum vkf_stream_flags</comment></member>
            <member><type>uint64_t</type> <name>shared</name><comment>where its slots lie in the shared file, or 0</comment></member>
        </type>
        <type category="struct" name="VkfFrameLabel" comment="What the update that carries a frame repeats">
            <member><type>uint64_t</type> <name>number</name><comment>of the present, from 1</comment></member>
            <member><type>uint64_t</type> <name>presentId</name><comment>the highest so far</comment></member>
            <member><type>uint64_t</type> <name>presentedAt</name><comment>on the client's clock</comment></member>
            <member><type>uint64_t</type> <name>droppable</name><comment>1 if a later one may replace it</comment></member>
        </type>
        <type category="struct" name="VkfFrame">
            <member><type>VkSwapchainKHR</type> <name>swapchain</name></member>
            <member><type>VkImage</type> <name>image</name></member>
            <member><type>VkfFrameLabel</type> <name>label</name></member>
        </type>
        <type category="struct" name="VkfReceipt" comment="What has become of a swapchain's pieces. Times are in ns">
            <member><type>uint64_t</type> <name>bytes</name><comment>that have arrived, in all</comment></member>
            <member><type>uint64_t</type> <name>updates</name><comment>that are done with, in all</comment></member>
            <member><type>uint64_t</type> <name>busy</name><comment>how long the link took over those bytes</comment></member>
            <member><type>uint64_t</type> <name>transit</name><comment>of the quickest large update since the last receipt, or 0</comment></member>
            <member><type>uint64_t</type> <name>echo</name><comment>when the last piece left, plus how long ago it arrived</comment></member>
            <member><type>uint64_t</type> <name>decoder</name><comment>enum vkf_decoder_state</comment></member>
        </type>
        <type category="struct" name="VkfImagePart" comment="The image's side of a host copy">
            <member><type>VkImage</type> <name>image</name></member>
            <member><type>VkImageLayout</type> <name>layout</name></member>
            <member><type>VkFlags</type> <name>flags</name></member>
            <member><type>VkImageSubresourceLayers</type> <name>subresource</name></member>
            <member><type>VkOffset3D</type> <name>offset</name></member>
            <member><type>VkExtent3D</type> <name>extent</name></member>
        </type>
    </types>
    <commands>
        <command comment="Stands for every vkDestroy* and vkFreeMemory under a device">
            <proto><type>void</type> <name>vkfDestroyObject</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>uint64_t</type> <name>object</name></param>
        </command>
        <command>
            <proto><type>void</type> <name>vkfNameObject</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>uint64_t</type> <name>object</name></param>
            <param optional="true" len="null-terminated">const <type>char</type>* <name>pName</name></param>
        </command>
        <command>
            <proto><type>void</type> <name>vkfTagObject</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>uint64_t</type> <name>object</name></param>
            <param><type>uint64_t</type> <name>tagName</name></param>
            <param><type>size_t</type> <name>tagSize</name></param>
            <param len="tagSize">const <type>void</type>* <name>pTag</name></param>
        </command>
        <command comment="Has the worker send an echo notice at once">
            <proto><type>void</type> <name>vkfEcho</name></proto>
            <param><type>VkPhysicalDevice</type> <name>physicalDevice</name></param>
        </command>
        <command comment="vkCreateDevice, with the rules for plain buffers of those usages where the driver shows any">
            <proto><type>VkResult</type> <name>vkfOpenDevice</name></proto>
            <param><type>VkPhysicalDevice</type> <name>physicalDevice</name></param>
            <param>const <type>VkDeviceCreateInfo</type>* <name>pCreateInfo</name></param>
            <param><type>VkBufferUsageFlags</type> <name>usages</name></param>
            <param><type>VkDevice</type>* <name>pDevice</name></param>
            <param><type>VkfBufferClasses</type>* <name>pClasses</name></param>
        </command>
        <command comment="What a buffer would need. With `anySize`, its size is 1 and the worker looks for the rule">
            <proto><type>VkResult</type> <name>vkfMeasureBuffer</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkBufferCreateInfo</type>* <name>pCreateInfo</name></param>
            <param><type>VkBool32</type> <name>anySize</name></param>
            <param><type>VkfBufferRule</type>* <name>pRule</name></param>
        </command>
        <command comment="vkCreateBuffer, which ends the session if the buffer needs more than a rule has predicted">
            <proto><type>VkResult</type> <name>vkfCreatePredictedBuffer</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkBufferCreateInfo</type>* <name>pCreateInfo</name></param>
            <param>const <type>VkMemoryRequirements</type>* <name>pPredicted</name></param>
            <param><type>VkBuffer</type>* <name>pBuffer</name></param>
        </command>
        <command comment="What an image would need, and the layouts of a linear colour image">
            <proto><type>VkResult</type> <name>vkfMeasureImage</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkImageCreateInfo</type>* <name>pCreateInfo</name></param>
            <param><type>VkfPlanes</type>* <name>pPlanes</name></param>
        </command>
        <command comment="One question about image formats, with each of those formats in the place of its own">
            <proto><type>void</type> <name>vkfMeasureFormats</name></proto>
            <param><type>VkPhysicalDevice</type> <name>physicalDevice</name></param>
            <param>const <type>VkPhysicalDeviceImageFormatInfo2</type>* <name>pInfo</name></param>
            <param><type>uint32_t</type> <name>count</name></param>
            <param len="count">const <type>VkFormat</type>* <name>pFormats</name></param>
            <param len="count"><type>VkfFormatLimits</type>* <name>pLimits</name></param>
        </command>
        <command comment="Asks for a base address notice, given a buffer that is bound at that offset of that memory">
            <proto><type>void</type> <name>vkfReportBaseAddress</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>VkBuffer</type> <name>buffer</name></param>
            <param><type>uint64_t</type> <name>memory</name></param>
            <param><type>VkDeviceSize</type> <name>offset</name></param>
        </command>
        <command comment="Ends the session unless the buffer has that address">
            <proto><type>void</type> <name>vkfCheckAddress</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>VkBuffer</type> <name>buffer</name></param>
            <param><type>VkDeviceAddress</type> <name>predicted</name></param>
        </command>
        <command depends="VK_EXT_descriptor_buffer" comment="vkGetDescriptorEXT for a uniform or storage buffer. *pPosition
                 is where the address's low 6 bytes stand if nothing else depends on them, and otherwise all ones">
            <proto><type>void</type> <name>vkfGetBufferDescriptor</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkDescriptorGetInfoEXT</type>* <name>pInfo</name></param>
            <param><type>uint32_t</type> <name>size</name></param>
            <param len="size"><type>void</type>* <name>pDescriptor</name></param>
            <param><type>uint32_t</type>* <name>pPosition</name></param>
        </command>
        <command depends="VK_EXT_descriptor_buffer" comment="Ends the session unless that is the descriptor">
            <proto><type>void</type> <name>vkfCheckDescriptor</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkDescriptorGetInfoEXT</type>* <name>pInfo</name></param>
            <param><type>uint32_t</type> <name>size</name></param>
            <param len="size">const <type>void</type>* <name>pPredicted</name></param>
        </command>
        <command comment="The size of a pipeline cache's data, and the data too if all of it fits">
            <proto><type>VkResult</type> <name>vkfReadPipelineCache</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>VkPipelineCache</type> <name>pipelineCache</name></param>
            <param><type>uint64_t</type>* <name>pTotal</name></param>
            <param><type>size_t</type>* <name>pDataSize</name></param>
            <param optional="true" len="pDataSize"><type>void</type>* <name>pData</name></param>
        </command>
        <command comment="Goes ahead of each submission: its number, what it may write, and the events it may change">
            <proto><type>void</type> <name>vkfAnnounceSubmission</name></proto>
            <param><type>VkQueue</type> <name>queue</name></param>
            <param><type>uint64_t</type> <name>serial</name></param>
            <param><type>uint32_t</type> <name>writeCount</name></param>
            <param len="writeCount">const <type>VkfSpan</type>* <name>pWrites</name></param>
            <param><type>uint32_t</type> <name>eventCount</name></param>
            <param len="eventCount">const <type>uint64_t</type>* <name>pEvents</name></param>
        </command>
        <command comment="Holds the stream until that submission has finished. It waits for nothing that is still to come">
            <proto><type>void</type> <name>vkfAwaitSubmission</name></proto>
            <param><type>VkQueue</type> <name>queue</name></param>
            <param><type>uint64_t</type> <name>serial</name></param>
        </command>
        <command comment="vkAllocateMemory of the shared file's pages from `offset` on">
            <proto><type>VkResult</type> <name>vkfAllocateShared</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkMemoryAllocateInfo</type>* <name>pAllocateInfo</name></param>
            <param><type>uint64_t</type> <name>offset</name></param>
            <param><type>VkDeviceMemory</type>* <name>pMemory</name></param>
        </command>
        <command comment="Replaces a buffer that is not yet bound with one that may be bound to such memory">
            <proto><type>VkResult</type> <name>vkfRemakeBuffer</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>VkBuffer</type> <name>buffer</name></param>
            <param>const <type>VkBufferCreateInfo</type>* <name>pCreateInfo</name></param>
        </command>
        <command comment="The first mapping: the spans that the device may have written are sent.
                          A second call for the same memory does nothing">
            <proto><type>VkResult</type> <name>vkfMirrorMemory</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>uint64_t</type> <name>memory</name></param>
            <param><type>uint32_t</type> <name>writtenCount</name></param>
            <param len="writtenCount">const <type>VkfSpan</type>* <name>pWritten</name></param>
        </command>
        <command comment="Zeroes bytes of a mirrored allocation that neither side has written, as they are in the mirror">
            <proto><type>void</type> <name>vkfClearMemory</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>uint64_t</type> <name>memory</name></param>
            <param><type>VkDeviceSize</type> <name>offset</name></param>
            <param><type>VkDeviceSize</type> <name>size</name></param>
        </command>
        <command comment="Whole pages of host writes, as the rest of the message.
                          With `shadowed`, the device may write these pages from now on">
            <proto><type>void</type> <name>vkfWriteMemory</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>uint64_t</type> <name>memory</name></param>
            <param><type>VkDeviceSize</type> <name>offset</name></param>
            <param><type>VkBool32</type> <name>shadowed</name></param>
        </command>
        <command comment="Host writes to the byte: the rest of the message is a delta">
            <proto><type>void</type> <name>vkfPatchMemory</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>uint64_t</type> <name>memory</name></param>
        </command>
        <command comment="The worker's part of a swapchain: read-back buffers and an encoder">
            <proto><type>VkResult</type> <name>vkfOpenStream</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkfStreamInfo</type>* <name>pInfo</name></param>
            <param><type>VkSwapchainKHR</type>* <name>pSwapchain</name></param>
        </command>
        <command comment="Signals the semaphore of an acquire, just ahead of the submission that waits for it">
            <proto><type>VkResult</type> <name>vkfSignalAcquired</name></proto>
            <param><type>VkQueue</type> <name>queue</name></param>
            <param><type>VkSemaphore</type> <name>semaphore</name></param>
        </command>
        <command comment="A submission, announced like any other, that reads images back for their streams">
            <proto><type>VkResult</type> <name>vkfPresentFrames</name></proto>
            <param><type>VkQueue</type> <name>queue</name></param>
            <param><type>uint32_t</type> <name>waitCount</name></param>
            <param len="waitCount">const <type>VkSemaphore</type>* <name>pWaits</name></param>
            <param><type>uint32_t</type> <name>frameCount</name></param>
            <param len="frameCount">const <type>VkfFrame</type>* <name>pFrames</name></param>
        </command>
        <command comment="Sent by a thread of the driver's own, so the swapchain and its device may be gone">
            <proto><type>void</type> <name>vkfAcknowledgeFrames</name></proto>
            <param><type>VkPhysicalDevice</type> <name>physicalDevice</name></param>
            <param><type>uint64_t</type> <name>swapchain</name></param>
            <param>const <type>VkfReceipt</type>* <name>pReceipt</name></param>
        </command>
        <command depends="VK_EXT_descriptor_buffer" comment="A set's size in a descriptor buffer, and its bindings' offsets">
            <proto><type>void</type> <name>vkfMeasureSetLayout</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>VkDescriptorSetLayout</type> <name>layout</name></param>
            <param><type>uint32_t</type> <name>count</name></param>
            <param len="count">const <type>uint32_t</type>* <name>pBindings</name></param>
            <param len="count"><type>VkDeviceSize</type>* <name>pOffsets</name></param>
            <param><type>VkDeviceSize</type>* <name>pSize</name></param>
        </command>
        <command depends="VK_EXT_host_image_copy" comment="One region of vkCopyMemoryToImage, tightly packed">
            <proto><type>VkResult</type> <name>vkfWriteImage</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkfImagePart</type>* <name>pPart</name></param>
            <param><type>uint32_t</type> <name>size</name></param>
            <param len="size">const <type>void</type>* <name>pTexels</name></param>
        </command>
        <command depends="VK_EXT_host_image_copy" comment="One region of vkCopyImageToMemory, tightly packed">
            <proto><type>VkResult</type> <name>vkfReadImage</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param>const <type>VkfImagePart</type>* <name>pPart</name></param>
            <param><type>uint32_t</type> <name>size</name></param>
            <param len="size"><type>void</type>* <name>pTexels</name></param>
        </command>
        <command depends="VK_EXT_host_image_copy" comment="Sends what has changed in those spans, ahead of the reply">
            <proto><type>VkResult</type> <name>vkfFetchMemory</name></proto>
            <param><type>VkDevice</type> <name>device</name></param>
            <param><type>uint32_t</type> <name>spanCount</name></param>
            <param len="spanCount">const <type>VkfSpan</type>* <name>pSpans</name></param>
        </command>
    </commands>
</registry>
