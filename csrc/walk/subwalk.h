/* For racers that are made of several walks: subwalks, which get their flips a turn at a time, and
 * the best assignment that any of them has found, with the count of all their flips. */
#ifndef WS_SUBWALK_H
#define WS_SUBWALK_H

#include "cnf/shape.h"
#include "walk/race.h"

typedef struct ws_subwalk ws_subwalk;

typedef struct {
    const ws_settings *settings; /* the race's */
    uint64_t seed, max_flips, flips, restarts;
    /* The subwalks' seeds. They derive from the racer's seed alone, so runs are independent. */
    ws_random seeds;
    uint64_t walks; /* the number of walks begun so far */
    uint32_t variables;
    uint8_t *values;          /* the best assignment, or the start before there is one */
    uint32_t unsatisfied;     /* under the best assignment; WS_NONE before there is one */
    const ws_subwalk *finder; /* the subwalk that found the best assignment, or NULL */
    ws_subwalk *leader;       /* a subwalk whose best is yet to be copied to `values`, or NULL */
} ws_best;

struct ws_subwalk {
    ws_problem problem;
    ws_walker *walker;
    ws_best *best;
};

ws_status ws_best_init(ws_best *best, const ws_entry *entry);
void ws_best_free(ws_best *best);
/* WS_RUNNING if the racer may take another step. */
ws_status ws_best_status(const ws_best *best);
/* These serve as parts of a ws_racer whose state begins with a ws_best. */
uint64_t ws_best_flips(const void *state);
void ws_best_report(void *state, ws_progress *progress);

/* Sets *subwalk. It must be freed before `best`, even if the result is not WS_RUNNING. The
 * settings' rule must not be uniform, and the formula must have the same variables as the
 * race's. */
ws_status ws_subwalk_new(const ws_formula *formula, const ws_settings *settings, ws_best *best,
                         ws_subwalk **subwalk);
void ws_subwalk_free(ws_subwalk *subwalk);
/* The work so far, in visits to a clause or literal. By this measure, rules with cheap and costly
 * steps can be given the same time. */
uint64_t ws_subwalk_work(const ws_subwalk *subwalk, const ws_shape *shape);
/* A short batch, which takes the racer's flips to `end` at most. */
ws_status ws_subwalk_advance(ws_subwalk *subwalk, uint64_t end);
/* Replaces the subwalk's walk by a new one, whose work counts from 0. Unless `values` is NULL, it
 * overrides `start`. */
ws_status ws_subwalk_restart(ws_subwalk *subwalk, ws_start start, const uint8_t *values);

#endif
