#include "server/worker/survey.h"

#include <stdio.h>
#include <stdlib.h>

#include "protocol/codec/offer.h"
#include "protocol/support/log.h"
#include "protocol/support/text.h"
#include "server/worker/notes.h"
#include "server/worker/selection.h"

static struct vkf_dispatch vk;

static bool create_instance(VkInstance *instance, char cause[VKF_SELECTION_CAUSE_SIZE])
{
    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pApplicationName = "vkferryd", .apiVersion = VK_API_VERSION_1_1};
    const VkResult result = vkCreateInstance(
        &(VkInstanceCreateInfo){.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application},
        NULL, instance);

    if (result == VK_SUCCESS)
        vkf_dispatch_load_instance(&vk, *instance);
    else
        snprintf(cause, VKF_SELECTION_CAUSE_SIZE, VKF_NO_DRIVER, vkf_result_name(result));
    return result == VK_SUCCESS;
}

/* A driver may go on listing a GPU that has hung or fallen off the bus. */
static bool try_out(const struct vkf_candidate *candidate, char cause[VKF_SELECTION_CAUSE_SIZE])
{
    const VkDeviceQueueCreateInfo one_queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1, .pQueueCreateInfos = &one_queue};
    VkDevice device;
    VkResult result = vkCreateDevice(candidate->handle, &info, NULL, &device);

    if (result == VK_SUCCESS) {
        VkQueue queue;
        vkGetDeviceQueue(device, 0, 0, &queue);
        result = vkQueueSubmit(queue, 1, &(VkSubmitInfo){.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO}, VK_NULL_HANDLE);
        if (result == VK_SUCCESS)
            result = vkQueueWaitIdle(queue);
        vkDestroyDevice(device, NULL);
    }
    snprintf(cause, VKF_SELECTION_CAUSE_SIZE, "%.100s fails with %s", candidate->name, vkf_result_name(result));
    return result == VK_SUCCESS;
}

int vkf_survey_for_daemon(const char *selection, int control)
{
    static struct vkf_candidates served;
    char cause[VKF_SELECTION_CAUSE_SIZE];
    VkInstance instance;
    bool sound =
        create_instance(&instance, cause) && vkf_candidates_find_served(&served, &vk, instance, selection, cause);

    for (uint32_t i = 0; sound && i < served.count; i++) {
        sound = try_out(&served.items[i], cause);
        if (sound)
            vkf_note_send(control, VKF_NOTE_DEVICE, served.items[i].name, -1);
    }
    if (!sound)
        vkf_note_send(control, VKF_NOTE_FAULT, cause, -1);
    return sound ? EXIT_SUCCESS : EXIT_FAILURE;
}

static void print_device(uint32_t index, const struct vkf_candidate *device, const struct vkf_candidates *served)
{
    char name[VKF_ESCAPED_SIZE(sizeof device->name)];
    bool is_served = false;

    for (uint32_t i = 0; i < served->count; i++)
        is_served |= served->items[i].handle == device->handle;
    printf("%-5u  %-6s  %-10s  %-12s  %s  %s%s\n", index, is_served ? "yes" : "no", device->ids,
           *device->pci ? device->pci : "-", device->uuid, vkf_text_for_line(name, sizeof name, device->name),
           device->type == VK_PHYSICAL_DEVICE_TYPE_CPU ? " [software]" : "");
}

int vkf_survey_print(const char *selection)
{
    static struct vkf_candidates all;
    static struct vkf_candidates served;
    char cause[VKF_SELECTION_CAUSE_SIZE];
    VkInstance instance;

    if (!create_instance(&instance, cause) || !vkf_candidates_find_served(&served, &vk, instance, selection, cause)) {
        vkf_error("%s", cause);
        return EXIT_FAILURE;
    }
    vkf_candidates_find(&all, &vk, instance);
    printf("%-5s  %-6s  %-10s  %-12s  %-36s  %s\n", "INDEX", "SERVED", "IDS", "PCI", "UUID", "NAME");
    for (uint32_t i = 0; i < all.count; i++)
        print_device(i, &all.items[i], &served);
    vkDestroyInstance(instance, NULL);
    return EXIT_SUCCESS;
}
