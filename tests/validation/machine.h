/* The state machine with no driver around it: nothing is ever pending or destroyed, and reports are collected. */
#pragma once

#include "client_icd/validate/life_cycle.h"
#include "tests/validation/spec.h"

#define ALL_QUEUES (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | VK_QUEUE_TRANSFER_BIT)

/* A command buffer that is recording. It lasts until machine_teardown(); its address serves as its handle. */
struct vkf_recording *machine_begin(struct vkf_recording_traits traits);
VkResult machine_end(struct vkf_recording *recording);
int machine_teardown(void **state);

bool machine_reported(const char *vuid);

/* Fails unless exactly these were reported, or none for NULL. Then forgets them. */
void machine_expect(const char *const *vuids);
void machine_forget(void);
