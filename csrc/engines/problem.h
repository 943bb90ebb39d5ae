/* What all walkers of one race share, and only read. */
#ifndef WS_PROBLEM_H
#define WS_PROBLEM_H

#include <pthread.h>

#include "base/memory.h"
#include "cnf/index.h"

typedef enum {
    WS_ENGINE_AUTO,
    WS_ENGINE_COUNTERS,
    WS_ENGINE_PREFETCH,
    WS_ENGINE_CACHED,
    WS_ENGINE_BITS,
    WS_ENGINE_WATCH
} ws_engine_kind;

typedef enum {
    WS_NO_KERNEL,
    WS_KERNEL_SLICED,
    WS_KERNEL_LOOKUP,
    WS_KERNEL_INTERLEAVED,
    WS_ANY_KERNEL
} ws_kernel_kind;

struct ws_overrides {
    uint64_t engine;     /* a ws_engine_kind */
    uint64_t watch_work; /* the work after which the watch engine hands over; 0 for the default */
    uint64_t kernel;     /* a ws_kernel_kind, for many runs */
};

typedef struct {
    ws_settings settings;
    const ws_rule *rule;
    void *table;        /* what the rule's `tabulate` has worked out */
    bool is_uniform;    /* the rule looks at nothing but the drawn clause */
    bool counts_levels; /* the rule's parameters give the counts of ws_levels some weight */
    const ws_formula *given;
    const ws_formula *formula; /* the one walked: `given` or `reduced` */
    ws_formula *reduced;
    const ws_engine *engines[2]; /* a walk starts on the first; the second, if any, takes over */
    bool is_shared[2];
    pthread_mutex_t sharing;
    ws_index index;
    uint64_t *bitsets;
    uint32_t *occurrences;                /* see bits.h */
    uint32_t *occurring, occurring_count; /* the variables that are in some clause */
    uint32_t *binary_ends, *partners;     /* see gains.h */
    ws_pool pool;                         /* owns the four arrays above */
    ws_propagator *propagator;            /* holds the fixed literals of a rule that propagates */
} ws_problem;

/* The bytes of an assignment, which is indexed from 1. */
WS_INLINE size_t ws_value_count(const ws_problem *problem) {
    return (size_t)problem->formula->variables + 1;
}

void ws_problem_init(ws_problem *problem, const ws_formula *formula, const ws_settings *settings);
void ws_problem_free(ws_problem *problem);
/* Works out the rule's table. */
ws_status ws_problem_tabulate(ws_problem *problem);
/* Builds the rule's table, reduces the formula and chooses the engines. */
ws_status ws_problem_prepare(ws_problem *problem);
/* Builds an engine's shared tables, unless another walker has built them. */
ws_status ws_problem_share(ws_problem *problem, unsigned engine_number);

#endif
