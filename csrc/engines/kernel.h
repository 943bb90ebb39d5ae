/* A kernel moves many walks at once on a small formula whose clauses have at most three literals.
 * Each walk has a seat. It spends its random words as the problem's engine would, and so makes the
 * very flips that it would make alone. Which kernel runs therefore never changes a result. */
#ifndef WS_KERNEL_H
#define WS_KERNEL_H

#include "engines/engines.h"

enum { WS_MOST_SEATS = 256, WS_MOST_KERNEL_VARIABLES = 1023 };
enum { WS_MOST_KERNEL_CODES = 2 * WS_MOST_KERNEL_VARIABLES + 2 };
enum { WS_KERNEL_BATCH = 1 << 14 }; /* in flips */

/* A walk halts when it is at a model or has no flips left. */
struct ws_seats {
    /* By seat. The streams are those of ws_walk. */
    ws_random draws[WS_MOST_SEATS], choices[WS_MOST_SEATS];
    uint16_t flips_left[WS_MOST_SEATS]; /* 0 in a vacant seat */
    bool is_walking[WS_MOST_SEATS];

    uint32_t count, taken;          /* of the seats */
    uint16_t halted[WS_MOST_SEATS]; /* the seats whose walks have halted */
    uint32_t halted_count;
};

struct ws_kernel {
    /* The kernel's state, taken from the pool. */
    void *(*create)(ws_problem *problem, ws_pool *pool);
    /* Gives a seat an assignment, or reads it back. */
    void (*load)(void *state, uint32_t seat, const uint8_t *values);
    void (*store)(const void *state, uint32_t seat, uint8_t *values);
    ws_kernel_run *run;
};

extern const ws_kernel ws_sliced_kernel, ws_lookup_kernel, ws_interleaved_kernel;

typedef struct {
    const ws_kernel *kernel;
    uint32_t seats;
    uint32_t fewest_walks; /* fewer are quicker elsewhere, and are handed over */
} ws_kernel_plan;

enum { WS_MOST_KERNELS = 2 };

/* Writes the kernels that pay for this many runs on one thread, the one with most seats first.
 * Returns their number, or WS_NONE if the settings force a kernel that does not fit. */
uint32_t ws_choose_kernels(const ws_problem *problem, uint64_t runs,
                           ws_kernel_plan plans[WS_MOST_KERNELS]);

/* A clause by its literals' codes. A short one is filled up with code 0, which is always false. */
typedef struct {
    uint16_t codes[3], width;
} ws_triple;

/* Writes the clauses in the order in which the problem's engine goes through them. */
void ws_list_triples(const ws_problem *problem, ws_triple *triples);

/* For a seat that makes no flip in this round, whether it halts now, has halted or is vacant. */
WS_INLINE void ws_halt(ws_seats *seats, size_t seat) {
    if (!seats->is_walking[seat]) return;
    seats->is_walking[seat] = false;
    seats->halted[seats->halted_count++] = (uint16_t)seat;
}

/* The position that the rule chooses in a clause of `width`. `breaks` has three counts. */
WS_INLINE uint32_t ws_choose_in_triple(ws_choice *choose, const void *table, ws_random *choices,
                                       uint32_t width, uint32_t *breaks, uint32_t bits) {
    WS_ASSERT(width && width <= 3);
    double sums[3];
    ws_walk walk = {.choices = *choices, .breaks = breaks, .sums = sums};
    uint32_t position = 0;
    /* With constant widths, the arrays become registers. */
    if (!WS_RARELY(width < 3))
        position = choose(table, &walk, 3, bits);
    else if (width == 2)
        position = choose(table, &walk, 2, bits);
    else
        position = choose(table, &walk, 1, bits);
    *choices = walk.choices;
    WS_ASSERT(position < width);
    return position;
}

#endif
