/* cmocka with what it needs included first, and assertions of our own. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <vulkan/vulkan.h>

#include "vkferry/macros.h"

/* A list of strings that ends in NULL, which is how the rig takes arguments, variables and extensions. */
#define VKF_STRINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

#define vkf_fail(...) vkf_fail_at(__FILE__, __LINE__, __VA_ARGS__)
#define vkf_assert_result(call, expected) vkf_assert_result_at(__FILE__, __LINE__, #call, (call), (expected))
#define vkf_assert_success(call) vkf_assert_result_at(__FILE__, __LINE__, #call, (call), VK_SUCCESS)
#define vkf_assert_contains(text, part) vkf_assert_contains_at(__FILE__, __LINE__, (text), (part))

_Noreturn void vkf_fail_at(const char *file, int line, const char *format, ...) VKF_PRINTF(3);
void vkf_assert_result_at(const char *file, int line, const char *call, VkResult result, VkResult expected);
void vkf_assert_contains_at(const char *file, int line, const char *text, const char *part);

/* How often `part` occurs in `text`. */
unsigned vkf_rig_occurrences(const char *text, const char *part);

/* Zeroed memory, for free(). */
void *vkf_rig_allocate(size_t size);

/* A new string, for free(). */
char *vkf_rig_format(const char *format, ...) VKF_PRINTF(1);
