#include "client_icd/link/cache.h"

#include <stdlib.h>

enum { BUCKET_BITS = 12, BUCKET_COUNT = 1 << BUCKET_BITS, MAX_BYTES = 2 << 20 };

struct vkf_cache_entry {
    struct vkf_cache_entry *next;
    size_t key_size, reply_size;
    uint8_t bytes[]; /* the key, then the reply */
};

static size_t bucket_of(const uint8_t *key, size_t size)
{
    uint64_t hash = 0;

    for (size_t at = 0; at < size; at += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, key + at, VKF_MIN(sizeof word, size - at));
        hash = (hash ^ hash >> 32 ^ word) * 0x9e3779b97f4a7c15u;
    }
    return (size_t)(hash >> (64 - BUCKET_BITS));
}

bool vkf_cache_find(const struct vkf_cache *cache, const void *key, size_t key_size, struct vkf_writer *reply)
{
    const struct vkf_cache_entry *entry = cache->buckets ? cache->buckets[bucket_of(key, key_size)] : NULL;

    while (entry && (entry->key_size != key_size || memcmp(entry->bytes, key, key_size) != 0))
        entry = entry->next;
    if (entry)
        vkf_put(reply, entry->bytes + key_size, entry->reply_size);
    return entry;
}

void vkf_cache_store(struct vkf_cache *cache, const void *key, size_t key_size, const void *reply, size_t reply_size)
{
    size_t size = sizeof(struct vkf_cache_entry) + key_size + reply_size;

    if (cache->bytes + size > MAX_BYTES)
        vkf_cache_finish(cache);
    if (!cache->buckets)
        cache->buckets = calloc(BUCKET_COUNT, sizeof *cache->buckets);
    struct vkf_cache_entry *entry = cache->buckets ? malloc(size) : NULL;
    if (!entry)
        return;

    struct vkf_cache_entry **bucket = &cache->buckets[bucket_of(key, key_size)];
    *entry = (struct vkf_cache_entry){*bucket, key_size, reply_size};
    memcpy(entry->bytes, key, key_size);
    memcpy(entry->bytes + key_size, reply, reply_size);
    *bucket = entry;
    cache->bytes += size;
}

void vkf_cache_finish(struct vkf_cache *cache)
{
    for (size_t i = 0; cache->buckets && i < BUCKET_COUNT; i++) {
        for (struct vkf_cache_entry *entry = cache->buckets[i], *next; entry; entry = next) {
            next = entry->next;
            free(entry);
        }
    }
    free(cache->buckets);
    *cache = (struct vkf_cache){0};
}
