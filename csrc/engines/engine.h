/* An engine keeps track of the unsatisfied clauses, and of break counts if the rule needs them.
 * Engines differ in speed and in how they spend random words, never in the walk's distribution. */
#ifndef WS_ENGINE_H
#define WS_ENGINE_H

#include "base/memory.h"
#include "base/random.h"
#include "engines/problem.h"

/* What flipping a false literal would do beyond its break count. */
typedef struct {
    uint32_t make; /* the clauses that would go from no true literal to one */
    /* The clauses that would go from one true literal to two, less those that would go from two to
     * one. */
    int32_t second;
} ws_levels;

/* Where a walk stands, whatever its engine. */
typedef struct {
    uint8_t *values;
    ws_random draws;           /* one word for each draw of a clause; the rule gets its low half */
    ws_random choices;         /* the random stream for starts, the rule's choices and redraws */
    uint32_t clause, position; /* of the last flip */
    uint64_t work; /* in visits to a clause or literal, if the rule has its own engine */

    /* The rest is unused under the uniform rules, which look at nothing but the drawn clause. */
    uint32_t *breaks; /* scratch space with an entry for each literal of a clause */
    double *sums;     /* likewise */
    uint32_t *trail;  /* the variables flipped since the best assignment was last saved */
    uint32_t trail_length;
    uint32_t best_at; /* the trail's length at the best assignment; WS_NONE if that is saved */
    uint32_t best_unsatisfied;
    bool has_bad_choice; /* the caller's function chose outside the clause, which ends the walk */

    /* Only for a rule that sees WS_LEVELS. */
    ws_levels *levels;    /* scratch space, like `breaks` */
    uint64_t *flipped_at; /* by variable: the clock at its last flip in this try, or 0 */
    uint64_t clock;
    uint32_t undoing; /* the position whose flip broke the drawn clause, or WS_NONE */
} ws_walk;

/* Records a flip on the trail, from which the best assignment can be rebuilt. Every rule that is
 * not uniform calls this. */
WS_INLINE void ws_note_flip(ws_walk *walk, uint32_t variable, uint32_t unsatisfied) {
    WS_ASSERT(walk->best_at == WS_NONE || walk->best_at <= walk->trail_length);
    walk->trail[walk->trail_length++] = variable;
    if (WS_RARELY(unsatisfied < walk->best_unsatisfied)) {
        walk->best_unsatisfied = unsatisfied;
        walk->best_at = walk->trail_length;
    }
}

enum { WS_BATCH_WORK = 1 << 22 }; /* in visits to a clause or literal: a few milliseconds */

/* Returns the number of flips made. That is fewer than `flips` if the walk reaches a model, if the
 * engine hands it over to another engine, or after about WS_BATCH_WORK. */
typedef uint32_t ws_run(void *state, const ws_problem *problem, ws_walk *walk, uint32_t flips);

typedef struct ws_seats ws_seats;
typedef struct ws_kernel ws_kernel;

/* Moves the walks of a kernel until one halts, or for a short while. Returns their flips. */
typedef uint32_t ws_kernel_run(void *state, const ws_problem *problem, ws_seats *seats);

/* What a rule's choice sees. Each of these includes those before it. */
typedef enum {
    WS_WIDTH,  /* only the clause's width */
    WS_BREAKS, /* walk->breaks: how many clauses each literal's flip would make unsatisfied */
    WS_LEVELS  /* walk->undoing, and walk->levels if the problem counts them */
} ws_sight;

/* A rule's choice: the position to flip in a clause of `width` literals. `bits` are random, and
 * further words come from walk->choices. */
typedef uint32_t ws_choice(const void *table, ws_walk *walk, uint32_t width, uint32_t bits);

/* The flip loop, compiled for one rule's choice on each engine and kernel; see flip_loops.h. */
struct ws_flip_loops {
    ws_sight sees;
    ws_choice *choose; /* the rule's choice, not inlined */
    ws_run *counters, *prefetch, *cached, *watch;
    ws_run *bits[WS_AVX512 + 1];
    ws_kernel_run *sliced_portable, *sliced_avx2, *lookup_avx2;
    ws_kernel_run *interleaved[WS_AVX512 + 1]; /* there is no portable form */
};

struct ws_engine {
    ws_engine_kind kind;
    /* Builds the tables that walkers share; may be NULL. */
    ws_status (*share)(ws_problem *problem);
    /* One walker's state, taken from the pool. */
    void *(*create)(const ws_problem *problem, ws_pool *pool);
    /* Derives the state from an assignment. Returns the number of unsatisfied clauses, or WS_NONE
     * if it was stopped. */
    uint32_t (*reset)(void *state, const ws_problem *problem, const uint8_t *values);
    ws_run *run;
    uint32_t (*count_unsatisfied)(const void *state);
};

/* Chooses by the formula and the settings, never by the CPU. False if the settings force an engine
 * that does not fit. */
bool ws_choose_engines(const ws_problem *problem, const ws_engine *engines[2]);
/* The nanoseconds that a flip takes on the bits engine, under a rule that counts breaks. The same
 * number serves as an estimate in visits to a clause or literal. */
double ws_bits_break_cost(const ws_problem *problem);

#endif
