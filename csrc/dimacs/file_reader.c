/* Feeds a file on two threads. Each reads and scans the next piece, small enough to stay in its own
 * cache, and then waits for its turn to hand it to the reader. */
#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "dimacs/reader.h"

enum { PIECE = 192 << 10, PAGES_AHEAD = 4 };

typedef struct {
    ws_reader *reader;
    ws_vector_level level;
    int descriptor;
    uint64_t offset, length;
    char *buffers[2];
    ws_scan scans[2];
    atomic_uint_fast64_t claimed, turn; /* offsets in the stretch */
    ws_status status;                   /* belongs, like the reader, to whoever has the turn */
    int error;
    uintptr_t last_prefaulted;
} feeder;

/* Returns 0 or an errno; a file that has shrunk counts as an I/O error. */
static int read_fully(int descriptor, char *buffer, size_t length, uint64_t offset) {
    for (size_t done = 0; done < length;) {
        ssize_t count = pread(descriptor, buffer + done, length - done, (off_t)(offset + done));
        if (!count) return EIO;
        if (count < 0 && errno != EINTR) return errno;
        if (count > 0) done += (size_t)count;
    }
    return 0;
}

/* Page faults are slow, and a thread that met one during its turn would hold up the other thread.
 * So in its turn a thread picks a page that the rest of the text is likely to fill, and prefaults
 * it afterwards. Returns that page's address, or 0. */
static uintptr_t page_to_prefault(feeder *self, const ws_scan *scan, uint64_t at) {
    const ws_formula *formula = ws_reader_formula(self->reader);
    uint64_t likely = formula->size + (self->length - at) / PIECE * scan->clauses->size;
    uintptr_t filled = (uintptr_t)(formula->literals + formula->size) / WS_HUGE_PAGE * WS_HUGE_PAGE;
    uintptr_t page = ws_max(filled, self->last_prefaulted) + WS_HUGE_PAGE;
    uintptr_t end = (uintptr_t)(formula->literals + ws_min(likely, formula->literal_capacity));
    if (page > filled + PAGES_AHEAD * WS_HUGE_PAGE || page + WS_HUGE_PAGE > end) return 0;
    self->last_prefaulted = page;
    return page;
}

static void feed_pieces(void *context, unsigned part) {
    feeder *self = context;
    char *text = self->buffers[part];
    ws_scan *scan = &self->scans[part];
    ws_status status = WS_OK;
    while (status == WS_OK) {
        uint64_t at = atomic_fetch_add(&self->claimed, PIECE);
        if (at >= self->length) break;
        size_t length = ws_min(PIECE, self->length - at);
        int error = read_fully(self->descriptor, text, length, self->offset + at);
        ws_status scanned = error ? WS_READ_FAILED : ws_scan_text(scan, text, length, self->level);
        while (atomic_load(&self->turn) != at) sched_yield();
        if (self->status == WS_OK) {
            self->error = error;
            if (scanned == WS_OK)
                self->status = ws_reader_feed_scanned(self->reader, text, length, scan);
            else if (scanned == WS_BAD_TEXT) /* the scanner has declined */
                self->status = ws_reader_feed_scanned(self->reader, text, length, NULL);
            else
                self->status = scanned;
        }
        status = self->status;
        uintptr_t page = page_to_prefault(self, scan, at);
        atomic_store(&self->turn, at + PIECE);
        if (page) ws_prefault(page, WS_HUGE_PAGE);
    }
}

ws_status ws_reader_feed_file(ws_reader *reader, int descriptor, uint64_t offset, uint64_t length,
                              unsigned threads) {
    feeder self = {.reader = reader,
                   .level = ws_reader_vector_level(reader),
                   .descriptor = descriptor,
                   .offset = offset,
                   .length = length};
    unsigned parts = threads > 1 && length > 2 * PIECE ? 2 : 1;
    for (unsigned part = 0; part < parts; part++) {
        self.buffers[part] = ws_allocate(ws_min(PIECE, length), 1);
        self.scans[part].clauses = ws_formula_new();
        if (!self.buffers[part] || !self.scans[part].clauses) self.status = WS_NO_MEMORY;
    }
    /* Room for the densest possible text keeps the literals from moving off the prefaulted
     * pages. */
    if (parts == 2 && ws_formula_reserve(ws_reader_formula(reader), length / 2) == WS_NO_MEMORY)
        self.status = WS_NO_MEMORY;
    if (self.status == WS_OK) ws_parallel(parts, feed_pieces, &self);
    for (unsigned part = 0; part < parts; part++) {
        ws_free(self.buffers[part]);
        ws_formula_free(self.scans[part].clauses);
    }
    errno = self.error;
    return self.status;
}
