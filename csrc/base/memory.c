#define _GNU_SOURCE
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { LINE = 64 };

/* Sanitizers guard malloc's blocks only, so their builds define WS_NO_HUGE_PAGES. */
#if defined(__linux__) && !defined(WS_NO_HUGE_PAGES)
#define MAP_LARGE_BLOCKS 1
#endif

/* Stands just before each block. */
typedef struct {
    void *base;
    size_t bytes;
    size_t mapped; /* 0 for a block from calloc */
} header;

static header *header_of(void *block) { return (header *)block - 1; }

static void *place(void *base, size_t bytes, size_t mapped) {
    char *block = (char *)base + sizeof(header);
    block += -(uintptr_t)block % LINE;
    *header_of(block) = (header){base, bytes, mapped};
    return block;
}

static bool too_large(size_t count, size_t size) { return count > SIZE_MAX / 2 / size; }

#ifdef MAP_LARGE_BLOCKS
/* Maps anew, or moves the pages of `old` without copying them. */
static void *map(const header *old, size_t bytes) {
    size_t mapped = (bytes + LINE + WS_HUGE_PAGE - 1) / WS_HUGE_PAGE * WS_HUGE_PAGE;
    void *base =
        old ? mremap(old->base, old->mapped, mapped, MREMAP_MAYMOVE)
            : mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (base == MAP_FAILED) return NULL;
    madvise(base, mapped, MADV_HUGEPAGE);
    return place(base, bytes, mapped);
}
#endif

void *ws_allocate(size_t count, size_t size) {
    if (too_large(count, size)) return NULL;
    size_t bytes = count * size;
#ifdef MAP_LARGE_BLOCKS
    if (bytes >= WS_HUGE_PAGE / 4) return map(NULL, bytes);
#endif
    void *base = calloc(1, bytes + sizeof(header) + LINE);
    return base ? place(base, bytes, 0) : NULL;
}

void *ws_grow(void *block, size_t count, size_t size) {
    if (!block) return ws_allocate(count, size);
    if (too_large(count, size)) return NULL;
    header old = *header_of(block);
    if (count * size <= old.bytes) return block;
#ifdef MAP_LARGE_BLOCKS
    if (old.mapped) return map(&old, count * size);
#endif
    void *grown = ws_allocate(count, size);
    if (!grown) return NULL;
    memcpy(grown, block, old.bytes);
    ws_free(block);
    return grown;
}

void ws_prefault(uintptr_t address, size_t bytes) {
#if defined(MAP_LARGE_BLOCKS) && defined(MADV_POPULATE_WRITE)
    madvise((void *)address, bytes, MADV_POPULATE_WRITE);
#else
    (void)address, (void)bytes;
#endif
}

void ws_free(void *block) {
    if (!block) return;
    header old = *header_of(block);
    if (old.mapped)
        munmap(old.base, old.mapped);
    else
        free(old.base);
}
