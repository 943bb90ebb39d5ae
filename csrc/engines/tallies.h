/* The state of the counters and prefetch engines.
 *
 * A clause has a tally: twice its number of true literals, plus 1 while it is in the lazy list.
 * That is a byte unless some clause is too long. */
#ifndef WS_TALLIES_H
#define WS_TALLIES_H

#include "engines/engines.h"
#include "engines/lazy_list.h"

enum { WIDE = 1, PREFETCH = 2, LONG_ROWS = 4 }; /* variants */
enum { LISTED = 1, ONE_TRUE = 2, WIDEST_FOR_BYTES = 127, MADE_UP_TALLY = 0x80 };
enum { LONG_ROW = 40 }; /* and longer ones are padded, under the uniform rule */

typedef struct {
    ws_formula formula;
    ws_index index;
    void *tallies;
    ws_list list;
    uint32_t bound;
    uint32_t unsatisfied; /* kept only under the break-count rules */
} ws_counters;

WS_INLINE unsigned width_variant(const ws_formula *formula) {
    return formula->max_width > WIDEST_FOR_BYTES ? WIDE : 0;
}

WS_INLINE uint32_t tally_of(const ws_counters *self, unsigned variant, uint32_t clause) {
    return variant & WIDE ? ((uint32_t *)self->tallies)[clause]
                          : ((uint8_t *)self->tallies)[clause];
}

WS_INLINE void set_tally(ws_counters *self, unsigned variant, uint32_t clause, uint32_t tally) {
    WS_ASSERT(variant & WIDE || tally <= UINT8_MAX);
    if (variant & WIDE)
        ((uint32_t *)self->tallies)[clause] = tally;
    else
        ((uint8_t *)self->tallies)[clause] = (uint8_t)tally;
}

WS_INLINE bool has_long_rows(const ws_problem *problem) {
    return problem->is_uniform && !width_variant(problem->formula) &&
           ws_mean_row(problem->formula) >= LONG_ROW;
}

#endif
