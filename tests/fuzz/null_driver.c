/* The null driver's objects, and the loader's entry points. */
#include "tests/fuzz/null_driver.h"

#include "protocol/codec/offer.h"
#include "tests/fuzz/fuzz.h"

enum { MOST_OBJECTS = 512, MOST_MEMORY = 1 << 20 };

static struct null_object objects[MOST_OBJECTS];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static size_t object_count;
static uint64_t allocated;
static uint8_t scribbles;

void null_driver_reset(void)
{
    for (size_t i = 0; i < object_count; i++)
        free(objects[i].memory);
    memset(objects, 0, object_count * sizeof *objects);
    object_count = allocated = scribbles = 0;
}

uint64_t null_create(void)
{
    pthread_mutex_lock(&lock);
    struct null_object *object = object_count < MOST_OBJECTS ? &objects[object_count++] : NULL;
    if (object)
        *object = (struct null_object){.head.id = (uintptr_t)object, .alive = true};
    pthread_mutex_unlock(&lock);
    return (uintptr_t)object;
}

struct null_object *null_object(uint64_t handle)
{
    struct null_object *object = handle - (uintptr_t)objects < sizeof objects ? (void *)(uintptr_t)handle : NULL;

    fuzz_require(!object || object->alive);
    return object;
}

void null_destroy(uint64_t handle)
{
    struct null_object *object = null_object(handle);
    if (!object)
        return;

    pthread_mutex_lock(&lock);
    free(object->memory);
    allocated -= object->memory ? object->size : 0;
    *object = (struct null_object){.head = object->head};
    pthread_mutex_unlock(&lock);
}

bool null_give_memory(uint64_t handle, uint64_t size)
{
    struct null_object *object = null_object(handle);

    pthread_mutex_lock(&lock);
    if (size <= MOST_MEMORY - allocated && (object->memory = calloc(1, size))) {
        object->size = size;
        allocated += size;
    }
    pthread_mutex_unlock(&lock);
    return object->memory;
}

void null_scribble(void)
{
    pthread_mutex_lock(&lock);
    scribbles++;
    for (const struct null_object *object = objects; object < objects + object_count; object++) {
        if (object->memory && object->size) {
            memset(object->memory, scribbles, VKF_MIN(object->size, 100));
            object->memory[object->size - 1] = scribbles;
        }
    }
    pthread_mutex_unlock(&lock);
}

static void note_handle(struct vkf_watch *watch VKF_UNUSED, uint64_t handle, enum vkf_use use VKF_UNUSED)
{
    null_object(handle);
}

static bool is_live(uint64_t handle VKF_UNUSED, VkObjectType type VKF_UNUSED)
{
    return true;
}

static VkImageAspectFlags all_aspects(VkRenderPass pass VKF_UNUSED, uint32_t subpass VKF_UNUSED)
{
    return VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT;
}

struct vkf_writer *null_read(struct null_reading *reading)
{
    static const struct vkf_oracle oracle = {.is_live = is_live, .subpass_aspects = all_aspects};

    reading->watch = (struct vkf_watch){.note = note_handle};
    vkf_writer_init(&reading->writer, reading->first_bytes, sizeof reading->first_bytes);
    reading->writer.oracle = &oracle;
    reading->writer.watch = &reading->watch;
    return &reading->writer;
}

static PFN_vkVoidFunction search(const char *name)
{
    const struct null_function *row = null_functions;
    PFN_vkVoidFunction by_hand = NULL;

    if (strcmp(name, "vkGetMemoryHostPointerPropertiesEXT") == 0)
        return (PFN_vkVoidFunction)null_host_pointer_properties;
    while (row->name && strcmp(row->name, name) != 0)
        row++;
    if (row->name)
        memcpy(&by_hand, row->by_hand, sizeof by_hand);
    return by_hand ? by_hand : row->generated;
}

/* Every session asks for hundreds, on the stream's thread and with literals, so the answers are kept by address. */
static PFN_vkVoidFunction function_named(const char *name)
{
    static struct {
        const char *name;
        PFN_vkVoidFunction function;
    } known[8191];
    size_t at = (uintptr_t)name % VKF_COUNT(known);

    while (known[at].name && known[at].name != name)
        at = (at + 1) % VKF_COUNT(known);
    if (!known[at].name) {
        known[at].name = name;
        known[at].function = search(name);
    }
    return known[at].function;
}

PFN_vkVoidFunction vkGetInstanceProcAddr(VkInstance instance VKF_UNUSED, const char *pName)
{
    return function_named(pName);
}

PFN_vkVoidFunction vkGetDeviceProcAddr(VkDevice device VKF_UNUSED, const char *pName)
{
    return function_named(pName);
}

VkResult vkEnumerateInstanceVersion(uint32_t *pApiVersion)
{
    *pApiVersion = VKF_API_VERSION;
    return VK_SUCCESS;
}

VkResult vkCreateInstance(const VkInstanceCreateInfo *pCreateInfo VKF_UNUSED,
                          const VkAllocationCallbacks *pAllocator VKF_UNUSED, VkInstance *pInstance)
{
    *pInstance = (VkInstance)(uintptr_t)null_create();
    return VK_SUCCESS;
}
