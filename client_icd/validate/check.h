/* Collects the rules that one call breaks. A check lives on the calling thread's stack. */
#pragma once

#include "vkferry/vulkan.h"

struct vkf_recording;

/* All that validation needs of the rest of the driver. */
struct vkf_validator {
    void (*report)(const void *subject, const char *vuid, const char *text);
    bool (*is_pending)(const struct vkf_recording *recording);
    bool (*names_destroyed_object)(const struct vkf_recording *recording);
    /* NULL once the command buffer has been freed. */
    struct vkf_recording *(*find)(uint64_t id);
};

struct vkf_check {
    const struct vkf_validator *validator;
    const void *subject;
    const char *function;
    bool warn_only;
    bool broken, impossible;
};

/* `rule` is a whole VUID, or what follows "VUID-<function>-". */
void vkf_check_fail(struct vkf_check *check, const char *rule, const char *format, ...) VKF_PRINTF(3)
    __attribute__((cold));

/* For a call that cannot be carried out even when broken rules are only warned of. */
#define vkf_check_refuse(check, ...) ((check)->impossible = true, vkf_check_fail((check), __VA_ARGS__))

/* The rules for a parameter that points to one structure. Returns whether the pointer may be followed. */
bool vkf_check_structure(struct vkf_check *check, const void *structure, VkStructureType type, const char *parameter,
                         const char *type_name);

static inline bool vkf_check_allows(const struct vkf_check *check)
{
    return !check->impossible && (!check->broken || check->warn_only);
}

/* A number other than 0 that no earlier call has returned. Any thread may call. */
uint64_t vkf_new_stamp(void);
