/* AdaptNovelty+ flips the best variable of a drawn clause. If that is the clause's most recently
 * flipped variable, it flips the second best instead, with a chance called the noise. The noise
 * rises while the walk stagnates, and falls as the walk improves. */
#include <string.h>

#include "engines/gains.h"
#include "rules/rules.h"

enum { WP, PHI, THETA };

static const ws_option parameters[] = {
    {"wp", WS_KIND_REAL, WS_PARAMETER(WP), 0, 1, "P", "Chance of a random flip.", "0.01"},
    {"phi", WS_KIND_REAL, WS_PARAMETER(PHI), 0, 1, "X",
     "The size of a step by which the noise rises.", "0.2"},
    {"theta", WS_KIND_REAL, WS_PARAMETER(THETA), 0, 1e6, "X",
     "Raise the noise after theta*m flips without improvement.", "1/6"},
};

static void complete(double *values, const ws_formula *formula) {
    (void)formula;
    ws_default_to(&values[WP], 0.01);
    ws_default_to(&values[PHI], 0.2);
    ws_default_to(&values[THETA], 1.0 / 6);
}

typedef struct {
    ws_gains gains;
    uint64_t *flipped_at; /* by variable: a step, from 1 */
    uint64_t step, marked_step;
    uint32_t marked_unsatisfied;
    double noise;
} state;

static void *create(const ws_problem *problem, ws_pool *pool) {
    state *self = ws_gains_create(problem, pool, sizeof *self, WS_UNWEIGHTED);
    if (self)
        self->flipped_at = ws_take(pool, (size_t)problem->formula->variables + 1, sizeof(uint64_t));
    return self;
}

static uint32_t reset(void *stored, const ws_problem *problem, const uint8_t *values) {
    state *self = stored;
    memset(self->flipped_at, 0, ((size_t)problem->formula->variables + 1) * sizeof(uint64_t));
    self->step = self->marked_step = 0;
    self->noise = 0;
    self->marked_unsatisfied = ws_gains_reset(&self->gains, problem, values, 1);
    return self->marked_unsatisfied;
}

typedef struct {
    int64_t gain;
    uint64_t flipped_at;
    uint32_t variable;
} candidate;

/* The greater gain wins, and then the earlier flip. `|` and `&` spare unpredictable branches. */
WS_INLINE bool is_better(candidate own, candidate other) {
    return (own.gain > other.gain) |
           ((own.gain == other.gain) & (own.flipped_at < other.flipped_at));
}

WS_INLINE uint32_t choose(const state *self, ws_walk *walk, ws_clause clause) {
    candidate best = {INT64_MIN, 0, 0}, second = best;
    uint32_t latest = ws_variable(clause.literals[0]);
    for (uint32_t i = 0; i < clause.width; i++) {
        uint32_t variable = ws_variable(clause.literals[i]);
        const int32_t *counts = self->gains.counts;
        uint32_t code = ws_code(clause.literals[i]);
        candidate own = {counts[code] - counts[code ^ 1], self->flipped_at[variable], variable};
        latest = own.flipped_at > self->flipped_at[latest] ? variable : latest;
        if (!is_better(own, second)) continue;
        second = is_better(own, best) ? best : own;
        best = is_better(own, best) ? own : best;
    }
    bool may_take_second = best.variable == latest && second.variable;
    return (ws_happens(walk, self->noise) & may_take_second) ? second.variable : best.variable;
}

static uint32_t run(void *stored, const ws_problem *problem, ws_walk *stored_walk, uint32_t flips) {
    state self = *(state *)stored;
    ws_walk walk = *stored_walk;
    const double *values = problem->settings.parameters, wp = values[WP], phi = values[PHI];
    uint64_t patience = (uint64_t)(values[THETA] * self.gains.formula.clauses + 1e-6);
    uint32_t made = 0;
    for (uint64_t work_end = walk.work + WS_BATCH_WORK;
         made < flips && self.gains.unsatisfied_count && walk.work < work_end; made++) {
        ws_clause clause = ws_draw_unsatisfied(&self.gains, &walk);
        uint32_t variable = ws_happens(&walk, wp)
                                ? ws_variable(clause.literals[ws_below(&walk.draws, clause.width)])
                                : choose(&self, &walk, clause);
        ws_flip_with_gains(&self.gains, WS_UNWEIGHTED, &walk, variable);
        self.flipped_at[variable] = ++self.step;
        bool stagnates = self.step - self.marked_step > patience;
        if (stagnates || self.gains.unsatisfied_count < self.marked_unsatisfied) {
            self.noise += stagnates ? (1 - self.noise) * phi : -self.noise * phi / 2;
            self.marked_step = self.step;
            self.marked_unsatisfied = self.gains.unsatisfied_count;
        }
    }
    *(state *)stored = self;
    *stored_walk = walk;
    return made;
}

static const ws_engine engine = {
    WS_ENGINE_AUTO, ws_gains_share, create, reset, run, ws_gains_count_unsatisfied};

const ws_rule ws_adaptnovelty_rule = {
    .name = "adaptnovelty+",
    .source = "Hoos",
    .parameters = parameters,
    .parameter_count = WS_COUNT(parameters),
    .complete = complete,
    .start = WS_START_RANDOM,
    .engine = &engine,
};
