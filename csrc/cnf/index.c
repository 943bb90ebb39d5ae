/* A counting sort. On two threads each takes half the clauses and has its own cursor into every
 * row, the second half's behind the first's, so the result is the same as on one. */
#include "cnf/index.h"

#include "base/memory.h"
#include "base/parallel.h"

enum { AHEAD = 24 };

typedef struct {
    const ws_formula *formula;
    const int *stop;
    unsigned parts;
    uint32_t *cursors[2];
    uint32_t *clauses;
    bool stopped[2];
} builder;

static uint32_t first_clause(const builder *self, unsigned part) {
    return ws_part_start(self->formula, part, self->parts);
}

static void count_part(void *context, unsigned part) {
    builder *self = context;
    const int32_t *literals = self->formula->literals;
    uint32_t *counts = self->cursors[part];
    uint32_t end = ws_clause_start(self->formula, first_clause(self, part + 1));
    for (uint32_t i = ws_clause_start(self->formula, first_clause(self, part)); i < end; i++) {
        if (ws_is_raised(self->stop)) {
            self->stopped[part] = true;
            return;
        }
        if (i + 2 * AHEAD < end) WS_PREFETCH(counts + ws_code(literals[i + 2 * AHEAD]));
        counts[ws_code(literals[i])]++;
    }
}

static void fill_part(void *context, unsigned part) {
    builder *self = context;
    const ws_formula formula = *self->formula;
    const int32_t *literals = formula.literals;
    uint32_t *cursors = self->cursors[part], *rows = self->clauses;
    uint32_t clause = first_clause(self, part), last = first_clause(self, part + 1);
    for (uint32_t i = ws_clause_start(&formula, clause); clause < last; clause++) {
        if (ws_is_raised(self->stop)) {
            self->stopped[part] = true;
            return;
        }
        for (uint32_t end = ws_clause_start(&formula, clause + 1); i < end; i++) {
            if (i + 2 * AHEAD < formula.size) {
                WS_PREFETCH(cursors + ws_code(literals[i + 2 * AHEAD]));
                WS_PREFETCH(rows + cursors[ws_code(literals[i + AHEAD])]);
            }
            rows[cursors[ws_code(literals[i])]++] = clause;
        }
    }
}

/* Turns counts into cursors, and returns the room that all rows need. */
static size_t lay_out_rows(builder *self, ws_index *index, size_t codes, ws_row_step step) {
    uint32_t end = 0, longest = 0, spare = step - 1;
    for (size_t code = 0; code < codes; code++) {
        uint32_t start = end;
        for (unsigned part = 0; part < self->parts; part++) {
            uint32_t count = self->cursors[part][code];
            self->cursors[part][code] = end;
            end += count;
        }
        end = (end + spare) & ~spare;
        longest = (uint32_t)ws_max(longest, end - start);
    }
    index->longest_row = longest;
    return end;
}

/* The last part's cursors now stand at the rows' ends, each just before the next row's start. */
static void pad_rows(ws_index *index, size_t codes, ws_row_step step, uint32_t first_made_up) {
    uint32_t spare = step - 1;
    for (uint32_t *end = index->starts + 1; end <= index->starts + codes; end++)
        for (; *end & spare; ++*end) index->clauses[*end] = first_made_up + (*end & spare);
}

static ws_status sort(builder *self, ws_index *index, size_t codes, ws_row_step step) {
    ws_parallel(self->parts, count_part, self);
    if (self->stopped[0] || self->stopped[1]) return WS_STOPPED;
    size_t room = lay_out_rows(self, index, codes, step);
    self->clauses = index->clauses = ws_allocate(room + WS_ROW_SLACK, sizeof *index->clauses);
    if (!index->clauses) return WS_NO_MEMORY;
    ws_parallel(self->parts, fill_part, self);
    if (self->stopped[0] || self->stopped[1]) return WS_STOPPED;
    if (step != WS_UNPADDED) pad_rows(index, codes, step, self->formula->clauses);
    WS_ASSERT(index->starts[codes] == room);
    return WS_OK;
}

ws_status ws_index_build(ws_index *index, const ws_formula *formula, ws_row_step step,
                         unsigned threads, const int *stop) {
    size_t codes = ws_code_count(formula->variables);
    unsigned parts = ws_part_count(formula, threads);
    builder self = {.formula = formula, .stop = stop, .parts = parts};
    *index = (ws_index){.starts = ws_allocate(codes + 1, sizeof *index->starts)};
    uint32_t *extra = parts == 2 ? ws_allocate(codes, sizeof *extra) : NULL;
    ws_status status = WS_NO_MEMORY;
    if (index->starts && (extra || parts == 1)) {
        self.cursors[0] = extra;
        self.cursors[parts - 1] = index->starts + 1;
        status = sort(&self, index, codes, step);
    }
    ws_free(extra);
    if (status != WS_OK) ws_index_free(index);
    return status;
}

void ws_index_free(ws_index *index) {
    ws_free(index->starts);
    ws_free(index->clauses);
    *index = (ws_index){0};
}
