/* The index, or occurrence lists: for each literal's code a row of the clauses that hold it, in
 * rising order, once for each time they hold it. The two rows of a variable are adjacent. */
#ifndef WS_INDEX_H
#define WS_INDEX_H

#include "cnf/formula.h"

/* Each row is padded to a multiple of the step, so that loops can take whole steps. In a formula of
 * m clauses the padding is the dummy clauses m, m + 1, ..., and no row has one of those twice.
 * Reading up to WS_ROW_SLACK entries past the end of any row is safe. */
typedef enum { WS_UNPADDED = 1, WS_SHORT_STEP = 4, WS_LONG_STEP = 8 } ws_row_step;
enum { WS_ROW_SLACK = 96 };

typedef struct {
    uint32_t *starts;
    uint32_t *clauses;
    uint32_t longest_row;
} ws_index;

typedef struct {
    const uint32_t *begin;
    const uint32_t *end;
} ws_row;

WS_INLINE ws_row ws_row_at(const ws_index *index, uint32_t code) {
    return (ws_row){index->clauses + index->starts[code], index->clauses + index->starts[code + 1]};
}

WS_INLINE ws_row ws_both_rows(const ws_index *index, uint32_t variable) {
    const uint32_t *starts = index->starts + 2 * variable;
    return (ws_row){index->clauses + starts[0], index->clauses + starts[2]};
}

ws_status ws_index_build(ws_index *index, const ws_formula *formula, ws_row_step step,
                         unsigned threads, const int *stop);
void ws_index_free(ws_index *index);

#endif
