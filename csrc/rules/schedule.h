/* A racer in which several strategies take turns, each with its share of the work. */
#ifndef WS_SCHEDULE_H
#define WS_SCHEDULE_H

#include "walk/subwalk.h"

/* How a strategy's later tries start. The first try always has the usual start. */
typedef enum {
    WS_AS_USUAL,
    WS_MIRRORED, /* from the opposite of where the last try ended */
    WS_BELIEVED  /* from belief propagation, with newly guessed weights */
} ws_later_start;

typedef struct {
    const ws_rule *rule;
    unsigned turns;   /* its share of the work */
    double parameter; /* the value of the rule's first parameter; 0 for the defaults */
    /* Whether to start afresh after a turn without progress. Rules that weigh clauses need that,
     * since weights learnt in a dead end keep a walk there. */
    bool restarts;
    unsigned constant_every; /* one start in so many is all false or all true; 0 for none */
    unsigned try_length;     /* in flips per variable; 0 for no end */
    ws_later_start later_start;
} ws_strategy;

enum { WS_MOST_STRATEGIES = 8 };

/* The parts of a ws_racer. The entry's context is the formula's shape. */
ws_status ws_schedule_begin(void **state, const ws_entry *entry, const ws_strategy *strategies,
                            unsigned count);
ws_status ws_schedule_step(void *state);
/* If there are several strategies, the report names the one that found the best assignment. */
void ws_schedule_report(void *state, ws_progress *progress);
void ws_schedule_destroy(void *state);

/* The rule `belief`, as a strategy of other rules. */
#define WS_BELIEF_STRATEGY(share)                                                                  \
    {&ws_probsat_rule, .turns = share, .try_length = 3, .later_start = WS_BELIEVED}

#endif
