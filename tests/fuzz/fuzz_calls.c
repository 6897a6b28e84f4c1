/* The worker's calls and recorded commands. An input is the messages of a client, after the handshake. */
#include "generated/calls.h"
#include "protocol/support/shared_file.h"
#include "server/worker/greeting.h"
#include "tests/fuzz/calls.h"
#include "tests/fuzz/null_driver.h"
#include "tests/fuzz/stream.h"
#include "tests/fuzz/worker.h"

#define INFO(TYPE) .sType = VK_STRUCTURE_TYPE_##TYPE

enum { MEMORY_SIZE = 5000, NON_COHERENT_TYPE = 2, SHARED_FILE_SIZE = 1 << 20 };

/* Those for which the worker keeps more than a handle. */
static void put_first_objects(struct vkf_writer *w)
{
    VkDevice device = DISPATCHABLE(VkDevice, DEVICE);
    VkQueue queue = DISPATCHABLE(VkQueue, QUEUE);
    VkCommandBuffer commands = DISPATCHABLE(VkCommandBuffer, COMMAND_BUFFER);
    VkDeviceMemory memory = (VkDeviceMemory)ID(DEVICE_MEMORY);
    VkCommandPool pool = (VkCommandPool)ID(COMMAND_POOL);
    const VkDeviceQueueCreateInfo queues = {INFO(DEVICE_QUEUE_CREATE_INFO), .queueCount = 1,
                                            .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo info = {INFO(DEVICE_CREATE_INFO), .queueCreateInfoCount = 1, .pQueueCreateInfos = &queues};
    const VkMemoryAllocateInfo allocation = {INFO(MEMORY_ALLOCATE_INFO), NULL, MEMORY_SIZE, NON_COHERENT_TYPE};
    const VkCommandBufferAllocateInfo one = {INFO(COMMAND_BUFFER_ALLOCATE_INFO), .commandPool = pool,
                                             .commandBufferCount = 1};

    FUZZ_PUT_CALL(w, CreateDevice, DISPATCHABLE(VkPhysicalDevice, PHYSICAL_DEVICE), &info, &device);
    FUZZ_PUT_CALL(w, GetDeviceQueue2, device, &(VkDeviceQueueInfo2){INFO(DEVICE_QUEUE_INFO_2)}, &queue);
    FUZZ_PUT_CALL(w, AllocateMemory, device, &allocation, &memory);
    FUZZ_PUT_CALL(w, MirrorMemory, device, ID(DEVICE_MEMORY), 0, NULL);
    FUZZ_PUT_CALL(w, CreateCommandPool, device, &(VkCommandPoolCreateInfo){INFO(COMMAND_POOL_CREATE_INFO)}, &pool);
    FUZZ_PUT_CALL(w, AllocateCommandBuffers, device, &one, &commands);
}

static void put_descriptor_set(struct vkf_writer *w)
{
    const VkDescriptorSetAllocateInfo info = {
        INFO(DESCRIPTOR_SET_ALLOCATE_INFO), .descriptorPool = (VkDescriptorPool)ID(DESCRIPTOR_POOL),
        .descriptorSetCount = 1, .pSetLayouts = &(VkDescriptorSetLayout){(void *)ID(DESCRIPTOR_SET_LAYOUT)}};

    FUZZ_PUT_CALL(w, AllocateDescriptorSets, DISPATCHABLE(VkDevice, DEVICE), &info,
                  &(VkDescriptorSet){(VkDescriptorSet)ID(DESCRIPTOR_SET)});
}

static void add_plain_objects(struct vkf_table *table)
{
    const struct vkf_entry *device = vkf_table_find(table, ID(DEVICE), VK_OBJECT_TYPE_DEVICE);

    fuzz_require(device);
    for (const VkObjectType *type = null_destroyable; *type; type++) {
        if (vkf_table_find(table, fuzz_id_of(*type), *type))
            continue;
        struct vkf_entry *entry = vkf_table_add(table, fuzz_id_of(*type), *type, &(const char *){NULL});
        fuzz_require(entry);
        entry->handle = null_create();
        entry->vk = device->vk;
        entry->device = device->device;
    }
}

static void furnish(struct vkf_session *session)
{
    static struct vkf_writer first, second;

    if (!first.size) {
        put_first_objects(&first);
        put_descriptor_set(&second);
    }
    fuzz_worker_run(&first);
    add_plain_objects(&session->table);
    fuzz_worker_run(&second);
    fuzz_require(!session->failed);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct vkf_writer messages = {0};
    struct vkf_writer wire = {0};

    fuzz_put_hello(&messages);
    vkf_put(&messages, bytes, size);
    fuzz_frame(&wire, messages.bytes, messages.size);

    struct fuzz_stream stream = {.input = vkf_reader_over(wire.bytes, wire.size)};
    struct vkf_session *session = fuzz_worker_open(-1);
    fuzz_stream_attach(&stream, &session->channel);
    session->channel.receiver.descriptors =
        (struct vkf_descriptors){{vkf_shared_file_create("fuzz", SHARED_FILE_SIZE)}, 1};
    vkf_greet(session);
    furnish(session);
    fuzz_worker_serve();
    fuzz_worker_close();
    vkf_writer_finish(&messages);
    vkf_writer_finish(&wire);
    return 0;
}
