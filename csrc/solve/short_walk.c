/* The walk that goes before simplifying. On an easy formula, simplifying and setting up several
 * rules would cost many times what one walk does. So a walk first gets about the work that
 * simplifying would take, and then goes on for as long as it makes good progress. */
#include "solve/short_walk.h"

#include "rules/rules.h"

enum { LEAST_WORK_PER_LITERAL = 20 };
/* Each time that the walk's flips double, its best count of unsatisfied clauses must fall to a
 * share of what it was, and that share shrinks. On the way to a model the count falls ever faster.
 * On scheduling problems it halves with each doubling for a long time, without reaching 0. */
static const double FIRST_SHARE = 0.75, SHRINKING = 0.8;

typedef struct {
    ws_walker *walker;
    uint64_t turn_end;     /* in flips */
    uint32_t earlier_best; /* the fewest unsatisfied clauses after half as many flips */
    double share;
} short_walk;

static ws_status begin(void **stored, const ws_entry *entry) {
    short_walk *self = *stored = ws_allocate(1, sizeof *self);
    if (!self) return WS_NO_MEMORY;
    self->walker = ws_walker_new(entry->problem);
    if (!self->walker) return WS_NO_MEMORY;
    uint64_t least_work = LEAST_WORK_PER_LITERAL * (uint64_t)entry->problem->given->size;
    const ws_briefing *briefing = entry->context;
    self->turn_end = 1 + least_work / ws_flip_work(&briefing->shape) / 2;
    self->earlier_best = WS_NONE;
    self->share = FIRST_SHARE / SHRINKING;
    return ws_walker_begin(self->walker, entry->seed, entry->max_flips);
}

static ws_status step(void *stored) {
    short_walk *self = stored;
    ws_walker *walker = self->walker;
    WS_ASSERT(walker->flips < self->turn_end);
    uint64_t left = ws_min(self->turn_end - walker->flips, UINT32_MAX);
    ws_status status = ws_walker_advance(walker, (uint32_t)left);
    if (status != WS_RUNNING || walker->flips < self->turn_end) return status;
    if (!walker->walk.best_unsatisfied) return WS_SOLVED; /* the turn's last flip found a model */
    if (walker->walk.best_unsatisfied > self->share * self->earlier_best) return WS_GAVE_UP;
    self->earlier_best = walker->walk.best_unsatisfied;
    self->turn_end *= 2;
    self->share *= SHRINKING;
    return WS_RUNNING;
}

static uint64_t flips(const void *stored) {
    const short_walk *self = stored;
    return self->walker ? self->walker->flips : 0;
}

static void report(void *stored, ws_progress *into) {
    short_walk *self = stored;
    if (self->walker) ws_walker_report(self->walker, into);
}

static void destroy(void *stored) {
    ws_walker_free(((short_walk *)stored)->walker);
    ws_free(stored);
}

const ws_racer ws_short_racer = {begin, step, flips, report, destroy, .walks_the_problem = true};
