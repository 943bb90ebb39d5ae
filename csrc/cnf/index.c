/* A counting sort in two rounds, so that neither writes all over a large array. The first deals the
 * occurrences out to buckets of neighbouring rows; the second sorts each bucket inside the cache.
 * On two threads each deals half the clauses, the second half behind the first, so the result is
 * the same as on one. */
#include "cnf/index.h"

#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"

enum { AHEAD = 48, BUCKET_ENTRIES = 8192, MOST_ROW_BITS = 10 };

typedef struct {
    const ws_formula *formula;
    ws_index *index;
    ws_row_step step;
    const int *stop;
    unsigned parts;
    size_t codes, buckets;
    unsigned row_bits;    /* a dealt entry is a clause, and below it the row within the bucket */
    uint32_t *counts[2];  /* by code */
    uint32_t *cursors[2]; /* by bucket */
    uint32_t *scratch[2]; /* room for a bucket */
    bool stopped[2];
} builder;

/* Also notes that this part has stopped. With an `if`, gcc makes the callers' loops longer. */
static bool must_stop(builder *self, unsigned part) {
    return ws_stop_requested(self->stop) && (self->stopped[part] = true);
}

static uint32_t first_clause(const builder *self, unsigned part) {
    return ws_part_start(self->formula, part, self->parts);
}

static void count_part(void *context, unsigned part) {
    builder *self = context;
    const int32_t *literals = self->formula->literals;
    uint32_t *counts = self->counts[part];
    uint32_t end = ws_clause_start(self->formula, first_clause(self, part + 1));
    for (uint32_t i = ws_clause_start(self->formula, first_clause(self, part)); i < end; i++) {
        if (must_stop(self, part)) return;
        if (i + AHEAD < end) WS_PREFETCH(counts + ws_code(literals[i + AHEAD]));
        counts[ws_code(literals[i])]++;
    }
}

static size_t first_code(const builder *self, size_t bucket) {
    return ws_min(bucket << self->row_bits, self->codes);
}

/* Turns counts into row starts and bucket cursors. Returns the size of the largest bucket. */
static size_t lay_out_rows(builder *self) {
    uint32_t *starts = self->index->starts, step_mask = self->step - 1, end = 0, longest = 0;
    size_t largest = 0;
    for (size_t bucket = 0; bucket < self->buckets; bucket++) {
        uint32_t start = end, in_first_part = 0;
        for (size_t code = first_code(self, bucket), last = first_code(self, bucket + 1);
             code < last; code++) {
            uint32_t first = self->counts[0][code],
                     second = self->parts == 2 ? self->counts[1][code] : 0;
            uint32_t length = (first + second + step_mask) & ~step_mask;
            in_first_part += first;
            longest = (uint32_t)ws_max(longest, length);
            starts[code] = end;
            end += length;
        }
        self->cursors[0][bucket] = start;
        if (self->parts == 2) self->cursors[1][bucket] = start + in_first_part;
        largest = ws_max(largest, end - start);
    }
    starts[self->codes] = end;
    self->index->longest_row = longest;
    return largest;
}

static void deal_part(void *context, unsigned part) {
    builder *self = context;
    const ws_formula formula = *self->formula;
    uint32_t *cursors = self->cursors[part], *entries = self->index->clauses;
    uint32_t bits = self->row_bits, last = first_clause(self, part + 1);
    for (uint32_t index = first_clause(self, part); index < last && !must_stop(self, part);
         index++) {
        ws_clause clause = ws_clause_at(&formula, index);
        for (uint32_t i = 0; i < clause.width; i++) {
            uint32_t code = ws_code(clause.literals[i]), *entry = entries + cursors[code >> bits]++;
            WS_PREFETCH(entry + 16);
            *entry = index << bits | (code & ((1u << bits) - 1));
        }
    }
}

static void sort_bucket(const builder *self, size_t bucket, uint32_t *dealt) {
    const uint32_t *starts = self->index->starts + first_code(self, bucket);
    size_t rows = first_code(self, bucket + 1) - first_code(self, bucket);
    size_t count = self->cursors[self->parts - 1][bucket] - starts[0];
    uint32_t *entries = self->index->clauses, bits = self->row_bits, ends[1 << MOST_ROW_BITS];
    memcpy(dealt, entries + starts[0], count * sizeof *dealt);
    memcpy(ends, starts, rows * sizeof *ends);
    /* The whole bucket is filled with padding first, and the clauses overwrite it. A padding loop
     * for each row would be mispredicted. */
    uint32_t padding = self->formula->clauses, step_mask = self->step - 1;
    for (uint32_t at = starts[0], end = starts[rows]; at < end; at++)
        entries[at] = padding + (at & step_mask);
    for (size_t i = 0; i < count; i++)
        entries[ends[dealt[i] & ((1u << bits) - 1)]++] = dealt[i] >> bits;
}

static void sort_part(void *context, unsigned part) {
    builder *self = context;
    size_t end = self->buckets * (part + 1) / self->parts;
    for (size_t bucket = self->buckets * part / self->parts; bucket < end && !must_stop(self, part);
         bucket++)
        sort_bucket(self, bucket, self->scratch[part]);
}

static bool in_parts(builder *self, void (*job)(void *context, unsigned part)) {
    ws_parallel(self->parts, job, self);
    return !self->stopped[0] && !self->stopped[1];
}

static ws_status sort(builder *self, ws_pool *pool) {
    ws_index *index = self->index;
    index->starts = ws_allocate(self->codes + 1, sizeof *index->starts);
    if (!index->starts) return WS_NO_MEMORY;
    /* The last part keeps its counts in `starts`, one place further on. lay_out_rows overwrites
     * each count only after it has read it. */
    self->counts[self->parts - 1] = index->starts + 1;
    if (self->parts == 2) self->counts[0] = ws_take(pool, self->codes, sizeof(uint32_t));
    for (unsigned part = 0; part < self->parts; part++)
        self->cursors[part] = ws_take(pool, self->buckets, sizeof(uint32_t));
    if (pool->failed) return WS_NO_MEMORY;
    if (!in_parts(self, count_part)) return WS_STOPPED;

    size_t largest = lay_out_rows(self);
    for (unsigned part = 0; part < self->parts; part++)
        self->scratch[part] = ws_take(pool, largest, sizeof(uint32_t));
    index->clauses =
        ws_allocate((size_t)index->starts[self->codes] + WS_ROW_SLACK, sizeof(uint32_t));
    if (pool->failed || !index->clauses) return WS_NO_MEMORY;
    if (!in_parts(self, deal_part)) return WS_STOPPED;
    if (!in_parts(self, sort_part)) return WS_STOPPED;
    return WS_OK;
}

ws_status ws_index_build(ws_index *index, const ws_formula *formula, ws_row_step step,
                         unsigned threads, const int *stop) {
    size_t codes = ws_code_count(formula->variables);
    unsigned wanted = ws_bit_length(BUCKET_ENTRIES / (uint32_t)(formula->size / codes + 1));
    unsigned bits =
        (unsigned)ws_min(ws_min(wanted, MOST_ROW_BITS), 32 - ws_bit_length(formula->clauses));
    builder self = {.formula = formula,
                    .index = index,
                    .step = step,
                    .stop = stop,
                    .parts = ws_part_count(formula, threads),
                    .codes = codes,
                    .buckets = ((codes - 1) >> bits) + 1,
                    .row_bits = bits};
    ws_pool pool = {0};
    *index = (ws_index){0};
    ws_status status = sort(&self, &pool);
    ws_pool_free(&pool);
    if (status != WS_OK) ws_index_free(index);
    return status;
}

void ws_index_free(ws_index *index) {
    ws_free(index->starts);
    ws_free(index->clauses);
    *index = (ws_index){0};
}
