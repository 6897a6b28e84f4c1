/* Time, threads and pages, as both ends need them. Any thread may call. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define VKF_NEVER UINT64_MAX
#define VKF_MILLISECONDS(n) ((uint64_t)(n)*1000000)
#define VKF_SECONDS(n) (VKF_MILLISECONDS(n) * 1000)

/* Nanoseconds on the monotonic clock. */
uint64_t vkf_now(void);

/* Saturates at VKF_NEVER. */
uint64_t vkf_deadline(uint64_t timeout);

/* The timeout for poll() that ends no sooner than the deadline. */
int vkf_poll_timeout(uint64_t deadline);

void vkf_cond_init(pthread_cond_t *cond);

/* For a condition from vkf_cond_init(). Returns false once the deadline has passed. */
bool vkf_cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex, uint64_t deadline);

/* The thread takes no signals, which belong to the program. `name` has at most 15 bytes. */
bool vkf_thread_start(pthread_t *thread, const char *name, void *(*run)(void *), void *argument);

/* Zeroed pages that cost nothing until they are touched, or NULL. */
void *vkf_pages_create(uint64_t size);
void vkf_pages_destroy(void *pages, uint64_t size);
