/* Every allocation of the core. Blocks start on a cache line; large ones ask for huge pages. */
#ifndef WS_MEMORY_H
#define WS_MEMORY_H

#include "base/base.h"

/* Returns zeroed memory, or NULL. */
void *ws_allocate(size_t count, size_t size);
/* Keeps the contents and zeroes the rest. On failure returns NULL and keeps the block. */
void *ws_grow(void *block, size_t count, size_t size);
void ws_free(void *block);

enum { WS_HUGE_PAGE = 2 << 20 };
/* Asks the system to supply these pages at once, on this thread. Their contents do not change. */
void ws_prefault(uintptr_t address, size_t bytes);

/* Blocks that are freed together. Allocate them all with ws_take, then check `failed` once. */
typedef struct {
    void *blocks[24];
    unsigned count;
    bool failed;
} ws_pool;

static inline void *ws_take(ws_pool *pool, size_t count, size_t size) {
    bool has_room = pool->count < WS_COUNT(pool->blocks);
    WS_ASSERT(has_room);
    void *block = has_room && !pool->failed ? ws_allocate(count, size) : NULL;
    if (block) pool->blocks[pool->count++] = block;
    pool->failed |= !block;
    return block;
}

static inline void ws_pool_free(ws_pool *pool) {
    while (pool->count) ws_free(pool->blocks[--pool->count]);
    pool->failed = false;
}

#endif
