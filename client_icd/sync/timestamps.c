/* Calibrated timestamps. The host's clocks are this machine's, so only the device's is read on the server. */
#include <time.h>

#include "client_icd/core/physical_device.h"
#include "generated/entry_points.h"
#include "generated/remote.h"

VKAPI_ATTR VkResult VKAPI_CALL vkf_GetPhysicalDeviceCalibrateableTimeDomains(VkPhysicalDevice physical,
                                                                             uint32_t *pCount,
                                                                             VkTimeDomainEXT *pDomains)
{
    static const VkTimeDomainEXT offered[] = {VK_TIME_DOMAIN_DEVICE_EXT, VK_TIME_DOMAIN_CLOCK_MONOTONIC_EXT,
                                              VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_EXT};
    const uint32_t first = !vkf_physical_device_from(physical)->has_device_clock;

    return vkf_enumerate(pCount, pDomains, offered + first, (uint32_t)VKF_COUNT(offered) - first, sizeof *pDomains);
}

static uint64_t read_clock(clockid_t clock)
{
    struct timespec now;

    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static const VkCalibratedTimestampInfoEXT *find_device_domain(uint32_t count, const VkCalibratedTimestampInfoEXT *infos)
{
    for (uint32_t i = 0; i < count; i++) {
        if (infos[i].timeDomain == VK_TIME_DOMAIN_DEVICE_EXT)
            return &infos[i];
    }
    return NULL;
}

/* The device's clock is read at some moment of the round trip. The host's are given for its middle, and the deviation
 * covers all of it. */
VKAPI_ATTR VkResult VKAPI_CALL vkf_GetCalibratedTimestamps(VkDevice device, uint32_t count,
                                                           const VkCalibratedTimestampInfoEXT *pInfos,
                                                           uint64_t *pTimestamps, uint64_t *pMaxDeviation)
{
    const VkCalibratedTimestampInfoEXT *remote = find_device_domain(count, pInfos);
    uint64_t ticks = 0;
    uint64_t deviation = 0;

    uint64_t raw_before = read_clock(CLOCK_MONOTONIC_RAW);
    uint64_t before = read_clock(CLOCK_MONOTONIC);
    VkResult result = remote ? vkf_call_GetCalibratedTimestamps(device, 1, remote, &ticks, &deviation) : VK_SUCCESS;
    uint64_t span = read_clock(CLOCK_MONOTONIC) - before;
    uint64_t raw_span = read_clock(CLOCK_MONOTONIC_RAW) - raw_before;

    for (uint32_t i = 0; i < count; i++) {
        if (pInfos[i].timeDomain == VK_TIME_DOMAIN_DEVICE_EXT)
            pTimestamps[i] = ticks;
        else if (pInfos[i].timeDomain == VK_TIME_DOMAIN_CLOCK_MONOTONIC_RAW_EXT)
            pTimestamps[i] = raw_before + raw_span / 2;
        else
            pTimestamps[i] = before + span / 2;
    }
    *pMaxDeviation = VKF_MAX(deviation + VKF_MAX(span, raw_span), 1u);
    return result;
}
