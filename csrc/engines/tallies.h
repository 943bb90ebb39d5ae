/* The state of the counters and prefetch engines.
 *
 * A clause has a tally: twice its number of true literals, plus 1 while it is in the lazy list. A
 * tally is one byte, or four if some clause is too wide for that. */
#ifndef WS_TALLIES_H
#define WS_TALLIES_H

#include "engines/engines.h"
#include "engines/lazy_list.h"

enum { WIDE = 1, PREFETCH = 2, LONG_ROWS = 4, VERY_LONG_ROWS = 8 }; /* bits of ws_mode.variant */
enum { LISTED = 1, ONE_TRUE = 2, WIDEST_FOR_BYTES = 127, PADDING_TALLY = 0x80 };
enum { VERY_LONG_ROW = 90, GUESSES = 64 };

/* What is known so far of a draw to come; see lookahead.h. */
typedef struct {
    uint64_t word;
    uint32_t clause;
} ws_guess;

typedef struct {
    ws_formula formula;
    ws_index index;
    void *tallies;
    ws_list list;
    ws_guess *guesses; /* a ring */
    /* Only the prefetch engine uses these three. It counts its draws, and draws slots below
     * `bound`. The bound moves when the list's length is above it or below `floor`. */
    uint32_t draws, bound, floor;
    uint32_t unsatisfied; /* kept only under the break-count rules */
} ws_counters;

WS_INLINE unsigned width_variant(const ws_formula *formula) {
    return formula->max_width > WIDEST_FOR_BYTES ? WIDE : 0;
}

WS_INLINE uint32_t tally_of(const ws_counters *self, unsigned variant, size_t clause) {
    return variant & WIDE ? ((uint32_t *)self->tallies)[clause]
                          : ((uint8_t *)self->tallies)[clause];
}

WS_INLINE void set_tally(ws_counters *self, unsigned variant, size_t clause, uint32_t tally) {
    WS_ASSERT(variant & WIDE || tally <= UINT8_MAX);
    if (variant & WIDE)
        ((uint32_t *)self->tallies)[clause] = tally;
    else
        ((uint8_t *)self->tallies)[clause] = (uint8_t)tally;
}

/* Flips also change the tallies of the dummy clauses that pad the rows. This keeps them far from 0,
 * so that no dummy clause is ever listed. */
WS_INLINE void restore_padding_tallies(ws_counters *self, unsigned variant) {
    for (size_t i = 0; i < WS_LONG_STEP; i++)
        set_tally(self, variant, self->formula.clauses + i, PADDING_TALLY);
}

#endif
