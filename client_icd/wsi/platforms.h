/* The window systems' types, and the entry points that name them. Xlib's macros are best kept out of other files. */
#pragma once

#include <X11/Xlib.h>
#include <xcb/xcb.h>

#include "vkferry/vulkan.h"

#include <vulkan/vulkan_wayland.h>
#include <vulkan/vulkan_xcb.h>
#include <vulkan/vulkan_xlib.h>

VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateXcbSurface(VkInstance instance, const VkXcbSurfaceCreateInfoKHR *pInfo,
                                                    const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface);
VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateXlibSurface(VkInstance instance, const VkXlibSurfaceCreateInfoKHR *pInfo,
                                                     const VkAllocationCallbacks *pAllocator, VkSurfaceKHR *pSurface);
VKAPI_ATTR VkResult VKAPI_CALL vkf_CreateWaylandSurface(VkInstance instance, const VkWaylandSurfaceCreateInfoKHR *pInfo,
                                                        const VkAllocationCallbacks *pAllocator,
                                                        VkSurfaceKHR *pSurface);
VKAPI_ATTR VkBool32 VKAPI_CALL vkf_GetPhysicalDeviceXcbPresentationSupport(VkPhysicalDevice physical, uint32_t family,
                                                                           xcb_connection_t *connection,
                                                                           xcb_visualid_t visual);
VKAPI_ATTR VkBool32 VKAPI_CALL vkf_GetPhysicalDeviceXlibPresentationSupport(VkPhysicalDevice physical, uint32_t family,
                                                                            Display *display, VisualID visual);
VKAPI_ATTR VkBool32 VKAPI_CALL vkf_GetPhysicalDeviceWaylandPresentationSupport(VkPhysicalDevice physical,
                                                                               uint32_t family,
                                                                               struct wl_display *display);
