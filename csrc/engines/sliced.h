/* The sliced kernel, for hundreds of walks on a very small formula. It follows the bits engine.
 *
 * A slice is a vector with one bit for each seat, and a number has a slice for each binary digit.
 * Nothing but the assignments is kept from one round to the next. A round flips once in each seat:
 *
 *   1. Evaluate all clauses in all seats, and count the unsatisfied ones, group by group.
 *   2. Each seat draws a rank. Find the unsatisfied clause of that rank: its group, then its place.
 *   3. If the rule needs them, count the breaks of that clause's literals, in all seats at once.
 *   4. Each seat chooses a literal by the rule, and flips it.
 *
 * A round takes about as long with few walks as with many, and its cost grows with the formula. */
#ifndef WS_SLICED_H
#define WS_SLICED_H

#include "engines/kernel.h"

enum { GROUP_DIGITS = 5, GROUP = 1 << GROUP_DIGITS };
enum { MOST_DIGITS = 12, WS_MOST_SLICED_CLAUSES = (1 << MOST_DIGITS) - GROUP };

/* A literal with three of its clauses. The first band has each literal's first three clauses, the
 * second band the next three, and so on. A seat counts one literal at a time, so at most one strip
 * of a band concerns it, and a band's strips can be joined by OR before any is added. */
enum { STRIP = 3 };
typedef struct {
    uint16_t code;
    uint16_t clauses[STRIP]; /* counted from 1; 0 for none */
} ws_strip;

typedef struct {
    uint32_t variables, groups, bands;
    uint32_t digits, break_digits; /* that a count of clauses can have, and a break count */
    uint32_t words;                /* in a slice */

    /* Codes and clauses in these are multiplied by `words`, to be places in arrays of slices. */
    ws_triple *triples; /* clauses that are always true fill the last group */
    ws_strip *strips;
    uint32_t *band_ends;

    /* These are arrays of slices. */
    uint64_t *is_false;       /* [code]; each round works out the negative literals anew */
    uint64_t *is_unsatisfied; /* [clause] */
    uint64_t *before;         /* [group][MOST_DIGITS]: the unsatisfied clauses in earlier groups */
    uint64_t *is_inside;      /* [group]: the drawn clause is in the group */
    uint64_t *is_critical;    /* [1 + clause]: it has one true literal */
    uint64_t *is_losing[3];   /* [code]: the drawn clause has its negation in this position */
} ws_sliced;

WS_INLINE uint32_t ws_sliced_seats(ws_vector_level level) {
    return level == WS_PORTABLE ? 64 : WS_MOST_SEATS;
}

WS_INLINE void ws_toggle_bit(uint64_t *slice, size_t byte, size_t bit) {
    ((uint8_t *)slice)[byte] ^= (uint8_t)(1 << bit);
}

#endif
