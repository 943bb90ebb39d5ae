/* Takes the place of csrc/base/memory.c: counts live blocks, and fails one chosen allocation. */
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

enum { LINE = 64 };

atomic_long live_blocks;
atomic_long allocations_left = -1; /* the allocation that finds 0 here fails */

void *ws_allocate(size_t count, size_t size) {
    if (allocations_left-- == 0) return NULL;
    size_t bytes = count * size;
    char *base = aligned_alloc(LINE, (bytes / LINE + 2) * LINE);
    if (!base) return NULL;
    live_blocks++;
    memcpy(base, &bytes, sizeof bytes);
    return memset(base + LINE, 0, bytes);
}

void *ws_grow(void *block, size_t count, size_t size) {
    void *grown = ws_allocate(count, size);
    if (!grown || !block) return grown;
    size_t bytes;
    memcpy(&bytes, (char *)block - LINE, sizeof bytes);
    memcpy(grown, block, ws_min(bytes, count * size));
    ws_free(block);
    return grown;
}

void ws_prefault(uintptr_t address, size_t bytes) { (void)address, (void)bytes; }

void ws_free(void *block) {
    if (!block) return;
    live_blocks--;
    free((char *)block - LINE);
}
