/* Replies that never change, by the bytes of their request. A zeroed cache is empty. Not thread-safe. */
#pragma once

#include "protocol/codec/writer.h"

struct vkf_cache {
    struct vkf_cache_entry **buckets;
    size_t bytes;
};

/* Appends the reply to `reply`. */
bool vkf_cache_find(const struct vkf_cache *cache, const void *key, size_t key_size, struct vkf_writer *reply);

/* A full cache starts afresh; without memory, nothing is stored. */
void vkf_cache_store(struct vkf_cache *cache, const void *key, size_t key_size, const void *reply, size_t reply_size);

void vkf_cache_finish(struct vkf_cache *cache);
