/* The race to the first model, with one racer per thread. A racer is a search that is made in short
 * steps: a plain walker, a rule with several phases, or a warm start. */
#ifndef WS_RACE_H
#define WS_RACE_H

#include "walk/walker.h"

/* What a racer begins with. */
typedef struct {
    ws_problem *problem; /* the race's; it has the formula and the settings */
    void *context;       /* as given to ws_race_of */
    uint64_t seed, max_flips;
} ws_entry;

struct ws_racer {
    /* Sets *state. The race calls `destroy` on it even if the result is not WS_RUNNING. */
    ws_status (*begin)(void **state, const ws_entry *entry);
    /* A few milliseconds of work at most. Anything but WS_RUNNING ends this racer's search. */
    ws_status (*step)(void *state);
    uint64_t (*flips)(const void *state); /* in constant time */
    void (*report)(void *state, ws_progress *progress);
    void (*destroy)(void *state);
    bool walks_the_problem; /* if so, the race prepares the problem before any racer begins */
    bool runs_alone; /* the race starts only one such racer, which may use the threads itself */
};

/* The racer whose state is one ws_walker. */
extern const ws_racer ws_plain_racer;

struct ws_race {
    ws_problem problem;
    const ws_racer *racer;
    void *context;
    /* A race that came before, or NULL. Each thread's flips go on from those that it made there. */
    const ws_race *earlier;
    unsigned count;
    double slice_end;
    _Atomic unsigned winner; /* or WS_NONE */
    struct {
        void *state;
        ws_status status;
    } threads[];
};

ws_race *ws_race_of(const ws_racer *racer, const ws_formula *formula, const ws_settings *settings,
                    void *context);

#endif
