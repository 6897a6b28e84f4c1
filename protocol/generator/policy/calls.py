"""Where each call is answered. One that is not listed gets a generated entry point and a generated handler:

- a vkCmd* is checked and recorded;
- a call that creates an object, or has no output, is sent without waiting;
- a vkDestroy* releases the object;
- any other waits for its answer.
"""

# Answered by a function in the client, vkf_<stem>. They have no opcode.
LOCAL = """
    CreateInstance DestroyInstance EnumerateInstanceExtensionProperties EnumerateInstanceLayerProperties
    EnumerateInstanceVersion GetInstanceProcAddr GetDeviceProcAddr
    EnumeratePhysicalDevices EnumeratePhysicalDeviceGroups EnumerateDeviceExtensionProperties
    EnumerateDeviceLayerProperties GetPhysicalDeviceToolProperties
    GetPhysicalDeviceFeatures GetPhysicalDeviceFeatures2 GetPhysicalDeviceProperties GetPhysicalDeviceProperties2
    GetPhysicalDeviceFormatProperties GetPhysicalDeviceFormatProperties2
    GetPhysicalDeviceQueueFamilyProperties GetPhysicalDeviceQueueFamilyProperties2
    GetPhysicalDeviceMemoryProperties GetPhysicalDeviceImageFormatProperties
    GetPhysicalDeviceExternalBufferProperties GetPhysicalDeviceExternalFenceProperties
    GetPhysicalDeviceExternalSemaphoreProperties GetDeviceGroupPeerMemoryFeatures
    GetPhysicalDeviceCalibrateableTimeDomains
    GetDeviceQueue QueueWaitIdle DeviceWaitIdle
    MapMemory MapMemory2 UnmapMemory UnmapMemory2 FlushMappedMemoryRanges InvalidateMappedMemoryRanges
    GetBufferMemoryRequirements GetBufferMemoryRequirements2 GetImageMemoryRequirements
    GetImageMemoryRequirements2 GetDeviceBufferMemoryRequirements
    CreateFence ResetFences GetFenceStatus WaitForFences
    GetSemaphoreCounterValue GetEventStatus
    CreateDescriptorUpdateTemplate UpdateDescriptorSetWithTemplate CmdPushDescriptorSetWithTemplate
    CmdPushDescriptorSetWithTemplate2 CmdPreprocessGeneratedCommands CopyMemoryToImage CopyImageToMemory
    GetDescriptorSetLayoutSize GetDescriptorSetLayoutBindingOffset
    CreateDeferredOperation GetDeferredOperationMaxConcurrency GetDeferredOperationResult DeferredOperationJoin
    CreatePrivateDataSlot SetPrivateData GetPrivateData
    EndCommandBuffer
    CreateDebugUtilsMessenger DestroyDebugUtilsMessenger SubmitDebugUtilsMessage
    SetDebugUtilsObjectName SetDebugUtilsObjectTag
    CreateDebugReportCallback DestroyDebugReportCallback DebugReportMessage
    CreateXcbSurface CreateXlibSurface CreateWaylandSurface CreateHeadlessSurface DestroySurface
    GetPhysicalDeviceXcbPresentationSupport GetPhysicalDeviceXlibPresentationSupport
    GetPhysicalDeviceWaylandPresentationSupport GetPhysicalDeviceSurfaceSupport
    GetPhysicalDeviceSurfaceCapabilities GetPhysicalDeviceSurfaceCapabilities2
    GetPhysicalDeviceSurfaceFormats GetPhysicalDeviceSurfaceFormats2 GetPhysicalDeviceSurfacePresentModes
    GetPhysicalDevicePresentRectangles GetDeviceGroupPresentCapabilities GetDeviceGroupSurfacePresentModes
    CreateSwapchain DestroySwapchain GetSwapchainImages
    AcquireNextImage AcquireNextImage2 ReleaseSwapchainImages QueuePresent WaitForPresent
""".split()

# Need a feature that is hidden (client_icd/core/hiding.c), and fail with a message that names it. They have no opcode.
REFUSED = dict.fromkeys("""
    BuildAccelerationStructures CopyAccelerationStructure CopyAccelerationStructureToMemory
    CopyMemoryToAccelerationStructure WriteAccelerationStructuresProperties
""".split(), "accelerationStructureHostCommands") | dict.fromkeys("""
    GetBufferOpaqueCaptureDescriptorData GetImageOpaqueCaptureDescriptorData GetImageViewOpaqueCaptureDescriptorData
    GetSamplerOpaqueCaptureDescriptorData GetAccelerationStructureOpaqueCaptureDescriptorData
""".split(), "descriptorBufferCaptureReplay") | {
    "GetRayTracingCaptureReplayShaderGroupHandles": "rayTracingPipelineShaderGroupHandleCaptureReplay"}

# Cross the wire, from an entry point in the client that is written by hand: vkf_<stem>.
CLIENT_BY_HAND = """
    GetPhysicalDeviceImageFormatProperties2 CreateDevice DestroyDevice GetDeviceQueue2
    QueueSubmit QueueSubmit2 QueueBindSparse
    AllocateMemory BindBufferMemory BindBufferMemory2 BindImageMemory BindImageMemory2
    CreateBuffer CreateBufferView CreateImage CreateImageView
    GetDeviceImageMemoryRequirements GetImageSubresourceLayout
    GetImageSubresourceLayout2 GetBufferDeviceAddress GetDescriptorSetLayoutSupport
    CreatePipelineCache GetPipelineCacheData MergePipelineCaches
    CreateSemaphore SignalSemaphore WaitSemaphores CreateEvent SetEvent ResetEvent
    CreateQueryPool GetQueryPoolResults ResetQueryPool
    CreateShaderModule CreateGraphicsPipelines CreateComputePipelines
    CreateRenderPass CreateRenderPass2 CreateFramebuffer
    CreateDescriptorSetLayout CreateDescriptorPool ResetDescriptorPool
    AllocateDescriptorSets FreeDescriptorSets UpdateDescriptorSets
    CreateCommandPool DestroyCommandPool ResetCommandPool
    AllocateCommandBuffers FreeCommandBuffers BeginCommandBuffer ResetCommandBuffer
    GetPhysicalDeviceMemoryProperties2 GetCalibratedTimestamps
    CopyImageToImage TransitionImageLayout CreateShaders GetDescriptor
    CreateRayTracingPipelines GetRayTracingShaderGroupHandles GetAccelerationStructureBuildSizes
    CreateIndirectCommandsLayout GetGeneratedCommandsMemoryRequirements
""".split()

# The other calls on a queue hold its lock, if it is internally synchronized. These must let other threads submit.
WITHOUT_QUEUE_LOCK = ["QueueWaitIdle"]

# The same arguments always give the same answer, so the client asks once.
CACHED = """
    GetPhysicalDeviceImageFormatProperties2 GetPhysicalDeviceSparseImageFormatProperties
    GetPhysicalDeviceSparseImageFormatProperties2 GetDeviceImageMemoryRequirements
    GetDeviceImageSparseMemoryRequirements GetImageSparseMemoryRequirements
    GetImageSparseMemoryRequirements2 GetImageSubresourceLayout GetDescriptorSetLayoutSupport GetRenderAreaGranularity
    GetBufferDeviceAddress GetBufferOpaqueCaptureAddress GetDeviceMemoryOpaqueCaptureAddress
    MeasureBuffer MeasureImage MeasureFormats
    GetImageSubresourceLayout2 GetDeviceImageSubresourceLayout GetRenderingAreaGranularity
    GetDescriptor
    GetAccelerationStructureBuildSizes GetAccelerationStructureDeviceAddress GetDeviceAccelerationStructureCompatibility
    GetRayTracingShaderGroupHandles GetRayTracingShaderGroupStackSize
    GetPhysicalDeviceFragmentShadingRates
    GetPhysicalDeviceMultisampleProperties GetPhysicalDeviceCooperativeMatrixProperties
    GetPhysicalDeviceCooperativeMatrixPropertiesNV GetPhysicalDeviceCooperativeMatrixFlexibleDimensionsPropertiesNV
""".split()

# Served by a function in the worker, vkf_serve_<stem>, as is every call in private.xml.
WORKER_BY_HAND = """
    GetPhysicalDeviceMemoryProperties2 CreateDevice DestroyDevice GetDeviceQueue2
    QueueSubmit QueueSubmit2 QueueBindSparse AllocateMemory SetEvent ResetEvent
    CreatePipelineCache GetPipelineCacheData MergePipelineCaches GetShaderBinaryData
    CreateGraphicsPipelines CreateComputePipelines CreateRayTracingPipelines
    CreateDescriptorPool ResetDescriptorPool AllocateDescriptorSets FreeDescriptorSets
    AllocateCommandBuffers FreeCommandBuffers BeginCommandBuffer
""".split()

# May take long in the driver, so they run on the worker's thread pool while the stream goes on.
POOLED = """
    CreateGraphicsPipelines CreateComputePipelines CreateRayTracingPipelines CreateShaders GetQueryPoolResults
    GetPipelineCacheData ReadPipelineCache
""".split()
