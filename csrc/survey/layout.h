/* How messages between clauses and variables lie in memory, for surveys and for beliefs.
 *
 * Open clauses are laid out by their width, in groups of WS_GROUP side by side, so that a step of a
 * sweep is the same few operations on a row of numbers. Each literal has the product of the
 * messages at its occurrences. A sweep divides a clause's own message out of that product, and
 * multiplies the change back in. A group sees the products as they were before it, so the width of
 * the CPU's vectors changes no bit. */
#ifndef WS_LAYOUT_H
#define WS_LAYOUT_H

#include <string.h>

#include "base/memory.h"
#include "cnf/formula.h"

enum { WS_GROUP = 64, WS_FREE = 2 };
enum { WS_WIDEST_LAID_OUT = 24 }; /* a wider clause's messages would round to nothing */

#define WS_FOR_LANES for (size_t lane = 0; lane < WS_GROUP; lane++)
typedef float ws_lanes[WS_GROUP];

typedef struct {
    const ws_formula *formula; /* without tautologies or repeated literals */
    const int *stop;
    int has_stopped; /* some call was broken off, which leaves the messages useless */
    uint8_t *values; /* by variable: 0, 1 or WS_FREE */
    uint8_t *widths; /* by clause: its free literals, or 0 if it takes no part */
    float *products; /* by code */

    /* By [width][group][position][lane]. Spare lanes have the code 0 and a place past the last. */
    uint32_t *codes, *places; /* a place is an index among the formula's literals */
    float *messages;
    uint32_t groups[WS_WIDEST_LAID_OUT + 1];
    size_t starts[WS_WIDEST_LAID_OUT + 2];
    size_t message_count; /* without the spare lanes */
    uint64_t all_groups;
} ws_layout;

/* With all variables free. The caller looks at whether the pool has failed. */
void ws_layout_init(ws_layout *layout, const ws_formula *formula, const int *stop, ws_pool *pool);
/* Lays out what `values` leaves of the formula. The messages are for the caller to fill in. */
void ws_lay_out(ws_layout *layout);
/* Works the products out afresh from the messages. */
void ws_multiply(ws_layout *layout);

WS_INLINE size_t ws_slot_count(const ws_layout *layout) {
    return layout->starts[WS_WIDEST_LAID_OUT + 1];
}

/* False once the work should stop. A long loop passes its step, counted from 0, and the flag is
 * read at every 1,024th. Once one loop has stopped, all later ones do. */
WS_INLINE bool ws_goes_on(ws_layout *layout, size_t step) {
    if (step % 1024) return true;
    if (ws_stop_requested(layout->stop)) ws_set_flag(&layout->has_stopped, 1);
    return !ws_stop_requested(&layout->has_stopped);
}

/* Compares the floats' bits as integers, which have the same order for positive floats. Compilers
 * turn integer comparisons into vector code more readily. */
WS_INLINE float ws_clamp(float value, float least, float most) {
    union {
        float real;
        int32_t bits;
    } own = {value}, low = {least}, high = {most};
    own.bits = own.bits > low.bits ? own.bits : low.bits;
    own.bits = own.bits < high.bits ? own.bits : high.bits;
    return own.real;
}

/* The products of a row's variables: of the positive literal, then of the negative one. */
typedef float ws_pairs[WS_GROUP][2];

/* Loads both products of each variable at once. The literal's code goes through ws_opaque, or the
 * compiler would piece vectors together at twice the cost. */
WS_INLINE void ws_load_pairs(const uint32_t *restrict codes, const float *restrict products,
                             size_t width, ws_pairs *restrict pairs) {
    for (size_t i = 0; i < width; i++)
        WS_UNROLLED_FOR (size_t lane = 0; lane < WS_GROUP; lane++)
            memcpy(pairs[i][lane], products + (ws_opaque(codes[i * WS_GROUP + lane]) & ~1u),
                   2 * sizeof(float));
}

/* The product of the literal with this code, from its variable's pair, without a branch. */
WS_INLINE float ws_product_of(uint32_t code, float positive, float negative) {
    union {
        float real;
        uint32_t bits;
    } a = {positive}, b = {negative};
    a.bits ^= (a.bits ^ b.bits) & -(code & 1);
    return a.real;
}

#endif
