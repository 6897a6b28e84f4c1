/* Device addresses, and the descriptors that hold them. Vulkan leaves open how either comes about, so the worker tries
 * the driver before the client predicts any, and checks each prediction. */
#include "generated/serve.h"
#include "protocol/link/messages.h"
#include "server/worker/measure.h"

/* Out of order and with an alias, so that addresses handed out buffer by buffer cannot pass for offsets. */
static const VkDeviceSize probe_slots[] = {3, 0, 3, 1};

enum { SLOT_COUNT = 4, PROBE_COUNT = VKF_COUNT(probe_slots), PROBE_RANGE = 256 };

struct probe {
    VkDeviceMemory memory;
    VkDeviceSize slot_size;
    VkBuffer buffers[PROBE_COUNT];
    VkDeviceAddress addresses[PROBE_COUNT];
};

static VkDeviceAddress address_of(const struct vkf_worker_device *device, VkBuffer buffer)
{
    return device->vk.GetBufferDeviceAddress(
        device->handle, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer});
}

static bool allocate_probe(struct probe *probe, const struct vkf_worker_device *device)
{
    const VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, NULL,
                                             VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, 0};
    VkMemoryRequirements needs;

    for (size_t i = 0; i < PROBE_COUNT; i++)
        device->vk.GetBufferMemoryRequirements(device->handle, probe->buffers[i], &needs);
    if (!needs.memoryTypeBits)
        return false;
    probe->slot_size = vkf_round_up(needs.size, needs.alignment);

    const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, SLOT_COUNT * probe->slot_size,
                                       (uint32_t)__builtin_ctz(needs.memoryTypeBits)};
    VkDeviceMemory memory;
    if (device->vk.AllocateMemory(device->handle, &info, NULL, &memory) == VK_SUCCESS)
        probe->memory = memory;
    return probe->memory;
}

/* probe_finish() follows either way. */
static bool probe_init(struct probe *probe, const struct vkf_worker_device *device)
{
    const VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                                     .size = PROBE_RANGE,
                                     .usage = VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                              VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};

    *probe = (struct probe){0};
    for (size_t i = 0; i < PROBE_COUNT; i++) {
        VkBuffer buffer;
        if (device->vk.CreateBuffer(device->handle, &info, NULL, &buffer) != VK_SUCCESS)
            return false;
        probe->buffers[i] = buffer;
    }
    if (!allocate_probe(probe, device))
        return false;
    for (size_t i = 0; i < PROBE_COUNT; i++) {
        if (device->vk.BindBufferMemory(device->handle, probe->buffers[i], probe->memory,
                                        probe_slots[i] * probe->slot_size) != VK_SUCCESS)
            return false;
        probe->addresses[i] = address_of(device, probe->buffers[i]);
    }
    return true;
}

static void probe_finish(const struct probe *probe, const struct vkf_worker_device *device)
{
    for (size_t i = 0; i < PROBE_COUNT; i++)
        device->vk.DestroyBuffer(device->handle, probe->buffers[i], NULL);
    device->vk.FreeMemory(device->handle, probe->memory, NULL);
}

static bool adds_offsets(struct vkf_worker_device *device)
{
    struct vkf_addressing *known = &device->addressing;
    if (known->probed)
        return known->adds_offsets;

    struct probe probe;
    known->probed = true;
    known->adds_offsets = probe_init(&probe, device);
    for (size_t i = 1; i < PROBE_COUNT; i++)
        known->adds_offsets &=
            probe.addresses[i] - probe.addresses[0] == (probe_slots[i] - probe_slots[0]) * probe.slot_size;
    probe_finish(&probe, device);
    return known->adds_offsets;
}

static bool can_address(struct vkf_call *call)
{
    return vkf_call_named(call, VK_OBJECT_TYPE_BUFFER) && vkf_call_can_run(call, call->vk->GetBufferDeviceAddress);
}

void vkf_serve_ReportBaseAddress(struct vkf_call *call, struct vkf_args_ReportBaseAddress *args)
{
    if (!can_address(call) || !adds_offsets(call->target->device))
        return;

    uint8_t bytes[32];
    struct vkf_writer w;
    vkf_writer_init(&w, bytes, sizeof bytes);
    vkf_put_start(&w, VKF_MESSAGE_BASE_ADDRESS);
    vkf_put_u64(&w, args->memory);
    vkf_put_u64(&w, address_of(call->target->device, args->buffer) - args->offset);
    vkf_session_send(call->session, VKF_KIND_REPLIES, &w, VKF_QUEUE);
}

void vkf_serve_CheckAddress(struct vkf_call *call, struct vkf_args_CheckAddress *args)
{
    if (can_address(call) && address_of(call->target->device, args->buffer) != args->predicted)
        vkf_fail_prediction(call->target->device, "address of a buffer");
}

/* Zeroed first, like the room of any reply: a driver need not write all of it. */
static uint8_t *describe(struct vkf_call *call, const VkDescriptorGetInfoEXT *info, uint32_t size)
{
    uint8_t *descriptor = vkf_get_room(&call->reader, size, 1);

    if (descriptor)
        call->vk->GetDescriptor(call->target->device->handle, info, size, descriptor);
    return descriptor;
}

static uint8_t *describe_range(struct vkf_call *call, VkDescriptorType type, VkDeviceAddress address, uint32_t size)
{
    const VkDescriptorAddressInfoEXT range = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, .address = address, .range = PROBE_RANGE};

    return describe(
        call,
        &(VkDescriptorGetInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, type, {.pUniformBuffer = &range}},
        size);
}

/* Where one descriptor must be changed to give all the others. */
static uint32_t find_position(struct vkf_call *call, const struct probe *probe, VkDescriptorType type, uint32_t size)
{
    uint8_t *model = describe_range(call, type, probe->addresses[0], size);
    uint8_t *place = model ? memmem(model, size, &probe->addresses[0], VKF_ADDRESS_BYTES) : NULL;

    for (size_t i = 1; place && i < PROBE_COUNT; i++) {
        const uint8_t *other = describe_range(call, type, probe->addresses[i], size);
        memcpy(place, &probe->addresses[i], VKF_ADDRESS_BYTES);
        if (!other || memcmp(model, other, size) != 0)
            return UINT32_MAX;
    }
    return place ? (uint32_t)(place - model) : UINT32_MAX;
}

static uint32_t position_in(struct vkf_call *call, VkDescriptorType type, uint32_t size)
{
    struct vkf_worker_device *device = call->target->device;
    struct vkf_address_place *known = type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER
                                          ? &device->addressing.in_uniform_descriptor
                                          : &device->addressing.in_storage_descriptor;

    if (!known->probed) {
        struct probe probe;
        known->probed = true;
        known->position = probe_init(&probe, device) ? find_position(call, &probe, type, size) : UINT32_MAX;
        probe_finish(&probe, device);
    }
    return known->position;
}

void vkf_serve_GetBufferDescriptor(struct vkf_call *call, struct vkf_args_GetBufferDescriptor *args)
{
    const VkDescriptorType type = args->pInfo->type;

    if (type != VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && type != VK_DESCRIPTOR_TYPE_STORAGE_BUFFER)
        vkf_reader_fail(&call->reader, "the descriptor is of no uniform or storage buffer");
    if (!vkf_call_can_run(call, call->vk->GetDescriptor && call->vk->GetBufferDeviceAddress))
        return;
    call->vk->GetDescriptor(args->device, args->pInfo, args->size, args->pDescriptor);
    *args->pPosition = position_in(call, type, args->size);
}

void vkf_serve_CheckDescriptor(struct vkf_call *call, struct vkf_args_CheckDescriptor *args)
{
    if (!vkf_call_can_run(call, call->vk->GetDescriptor) || !args->size)
        return;

    const uint8_t *real = describe(call, args->pInfo, args->size);
    if (real && memcmp(real, args->pPredicted, args->size) != 0)
        vkf_fail_prediction(call->target->device, "descriptor of a buffer");
}
