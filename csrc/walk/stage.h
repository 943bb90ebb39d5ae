/* For methods with several stages: walks that get their flips a turn at a time, and one record of
 * all their work and of the best that any has found. */
#ifndef WS_STAGE_H
#define WS_STAGE_H

#include "walk/walker.h"

typedef struct ws_stage ws_stage;

typedef struct {
    const ws_settings *settings; /* the method's */
    uint64_t seed, flips, restarts;
    uint32_t variables;
    uint8_t *values;          /* the best assignment, or the start before there is one */
    uint32_t unsatisfied;     /* WS_NONE before there is one */
    const ws_rule *best_rule; /* that found it */
    ws_stage *leader; /* has a better assignment than `values`, which is copied only on demand */
} ws_record;

struct ws_stage {
    ws_problem problem;
    ws_walker *walker;
    ws_record *record;
};

ws_status ws_record_init(ws_record *record, const ws_formula *formula, const ws_settings *settings);
void ws_record_free(ws_record *record);
/* A method's `run`: takes short steps until one ends it, or the flips or the seconds are spent. */
ws_status ws_record_run(ws_record *record, ws_status (*step)(void *), void *method, double seconds);
void ws_record_progress(const ws_record *record, ws_progress *progress);

/* Sets *stage, which must be freed before the record, also if the result is not WS_RUNNING. Its
 * rule is not uniform, and its formula has the record's variables. */
ws_status ws_stage_new(const ws_formula *formula, const ws_settings *settings, ws_record *record,
                       ws_stage **stage);
void ws_stage_free(ws_stage *stage);
/* In visits to a clause or literal, so that rules with dear steps can be given the same time. */
uint64_t ws_stage_work(const ws_stage *stage);
/* A short batch, which takes the record's flips to `end` at most. */
ws_status ws_stage_advance(ws_stage *stage, uint64_t end);
/* Begins the walk of that number instead, whose work counts from 0. */
ws_status ws_stage_restart(ws_stage *stage, uint64_t number, ws_start start);

#endif
