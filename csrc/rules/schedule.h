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

/* A strategy's usual start, unless the user has chosen one. */
typedef enum {
    WS_AT_RANDOM = 1,
    WS_CONSTANT, /* all false or all true */
    WS_PROPAGATED
} ws_opening;

typedef struct {
    const ws_rule *rule;
    unsigned turns;           /* its share of the work */
    const char *name;         /* NULL for the rule's */
    const double *parameters; /* all of the rule's; NULL for the defaults */
    bool is_on_original;      /* it walks on the formula as it was before simplifying */
    /* Whether to start afresh after a turn without progress. Rules that weigh clauses need that,
     * since weights learnt in a dead end keep a walk there. */
    bool restarts;
    ws_opening openings[3]; /* those that are set take turns; if none is, it starts at random */
    double try_length;      /* in flips per variable; 0 for no end */
    ws_later_start later_start;
} ws_strategy;

enum { WS_MOST_STRATEGIES = 8 };

/* The parts of a ws_racer. The entry's context is a ws_briefing. A strategy whose present walk
 * has come as close to a model as any gets `leader_turns` on top of its own. */
ws_status ws_schedule_begin(void **state, const ws_entry *entry, const ws_strategy *strategies,
                            unsigned count, unsigned leader_turns);
ws_status ws_schedule_step(void *state);
/* If there are several strategies, the report names the one that found the best assignment. */
void ws_schedule_report(void *state, ws_progress *progress);
void ws_schedule_destroy(void *state);

/* The rule `belief`, as a strategy of other rules. */
#define WS_BELIEF_STRATEGY(share)                                                                  \
    {&ws_probsat_rule, .turns = share, .try_length = 3, .later_start = WS_BELIEVED}

#endif
