/* vkGetQueryPoolResults: from the pool's mirror where that gives the driver's very answer, else from the server. */
#include <stdlib.h>

#include "client_icd/link/link.h"
#include "client_icd/objects/query_pool.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

struct question {
    struct vkf_query_pool *pool;
    uint32_t first, count;
    VkQueryResultFlags flags;
    /* For each query its values and its availability, packed, in the width that was asked for. */
    uint8_t *answers;
    size_t width, stride;
};

static bool have_passed(void *context)
{
    const struct question *question = context;

    for (uint32_t i = 0; i < question->count; i++) {
        if (!vkf_point_has_passed(question->pool->queries[question->first + i].point))
            return false;
    }
    return true;
}

static bool copy_mirrored(const struct question *question, uint32_t i)
{
    const uint32_t values = question->pool->values;
    const uint64_t *result = question->pool->results + (size_t)(question->first + i) * (values + 1);

    for (uint32_t value = 0; value <= values; value++) {
        /* Drivers differ in whether a value that does not fit wraps or saturates. */
        if (question->width == sizeof(uint32_t) && result[value] > UINT32_MAX)
            return false;
        memcpy(question->answers + i * question->stride + value * question->width, &result[value], question->width);
    }
    return result[values];
}

/* Leaves a query unavailable while work that changes it is pending. */
static bool answer_locally(const struct question *question)
{
    bool complete = true;

    pthread_mutex_lock(&question->pool->base.link->state_lock);
    for (uint32_t i = 0; complete && i < question->count; i++) {
        const struct vkf_query *query = &question->pool->queries[question->first + i];
        if (query->source == VKF_QUERY_RESET || !vkf_point_has_passed(query->point))
            complete = !(question->flags & VK_QUERY_RESULT_WAIT_BIT);
        else
            complete = query->source == VKF_QUERY_MIRRORED && copy_mirrored(question, i);
    }
    pthread_mutex_unlock(&question->pool->base.link->state_lock);
    return complete;
}

static VkResult deliver(const struct question *question, uint8_t *out, VkDeviceSize stride)
{
    const size_t values_size = question->stride - question->width;
    VkResult result = VK_SUCCESS;

    for (uint32_t i = 0; i < question->count; i++) {
        const uint8_t *answer = question->answers + i * question->stride;
        uint8_t *place = out + i * stride;
        uint64_t available = 0;
        memcpy(&available, answer + values_size, question->width);
        if (available || question->flags & VK_QUERY_RESULT_PARTIAL_BIT)
            memcpy(place, answer, values_size);
        if (question->flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
            memcpy(place + values_size, &available, question->width);
        if (!available)
            result = VK_NOT_READY;
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetQueryPoolResults(VkDevice device, VkQueryPool handle, uint32_t first,
                                                       uint32_t count, size_t dataSize VKF_UNUSED, void *pData,
                                                       VkDeviceSize stride, VkQueryResultFlags flags)
{
    struct vkf_query_pool *pool = vkf_query_pool_from(handle);
    if (!pool || (uint64_t)first + count > pool->count)
        return VK_ERROR_UNKNOWN;

    size_t width = flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t);
    struct question question = {pool, first, count, flags, NULL, width, (pool->values + 1) * width};
    uint64_t timeout = flags & VK_QUERY_RESULT_WAIT_BIT ? UINT64_MAX : 0;
    VkResult result = vkf_link_wait(pool->base.link, have_passed, &question, timeout);
    if (result < 0 || count == 0)
        return result;

    question.answers = calloc(count, question.stride);
    if (!question.answers)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    bool local = answer_locally(&question);
    if (!local)
        result = vkf_call_GetQueryPoolResults(device, handle, first, count, count * question.stride, question.answers,
                                              question.stride, flags | VK_QUERY_RESULT_WITH_AVAILABILITY_BIT);
    if (result >= 0) {
        /* Drivers differ in whether a partial result is a success, so the verdict of one that was asked stands. */
        VkResult found = deliver(&question, pData, stride);
        result = local ? found : result;
    }
    free(question.answers);
    return result;
}
