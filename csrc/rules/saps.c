/* SAPS makes the best flip by clause weights. Where no flip gains, it makes the unsatisfied clauses
 * heavier. Every step counts as a flip, even one that only changes weights. */
#include "engines/best_gain.h"
#include "rules/rules.h"

enum { ALPHA, SMOOTH, SMOOTH_CHANCE, WALK_CHANCE };

static const ws_option parameters[] = {
    {"alpha", WS_KIND_REAL, WS_PARAMETER(ALPHA), 1, 10, "X",
     "The factor by which unsatisfied clauses get heavier at a local minimum.", "1.3"},
    {"smooth", WS_KIND_REAL, WS_PARAMETER(SMOOTH), 0, 1, "X",
     "The fraction of the mean weight that smoothing adds to every clause.", "0.2"},
    {"smooth_chance", WS_KIND_REAL, WS_PARAMETER(SMOOTH_CHANCE), 0, 1, "P",
     "Chance of smoothing before scaling.", "0.05"},
    {"walk_chance", WS_KIND_REAL, WS_PARAMETER(WALK_CHANCE), 0, 1, "P",
     "Chance of a random flip where none gains.", "0.01"},
};

static void complete(double *values, const ws_formula *formula) {
    (void)formula;
    ws_default_to(&values[ALPHA], 1.3);
    ws_default_to(&values[SMOOTH], 0.2);
    ws_default_to(&values[SMOOTH_CHANCE], 0.05);
    ws_default_to(&values[WALK_CHANCE], 0.01);
}

static const ws_weighting WEIGHTING = WS_POSITIVE_WEIGHTS;
enum { ONE = 1 << 18, LEAST_GAIN = ONE / 10, SHRINKING = 1000 };

typedef struct {
    ws_gains gains;
    double total; /* of the stored weights, which leave out the offset that smoothing raises */
} state;

static void *create(const ws_problem *problem, ws_pool *pool) {
    return ws_gains_create(problem, pool, sizeof(state), WEIGHTING);
}

static uint32_t reset(void *stored, const ws_problem *problem, const uint8_t *values) {
    state *self = stored;
    self->gains.offset = ONE;
    self->total = 0;
    return ws_gains_reset(&self->gains, problem, values, 0);
}

/* Most stored weights are 0 and stay so, which leaves the gains of their clauses as they are. */
WS_INLINE void shrink_weights(state *self) {
    ws_gains *gains = &self->gains;
    gains->offset = (gains->offset + SHRINKING - 1) / SHRINKING;
    self->total = 0;
    for (uint32_t clause = 0; clause < gains->formula.clauses; clause++) {
        int64_t weight = gains->weights[clause];
        if (!weight) continue;
        if (ws_is_unsatisfied(gains, clause))
            ws_weigh_unsatisfied(gains, clause, weight / SHRINKING - weight);
        else
            ws_weigh_satisfied(gains, clause, weight / SHRINKING - weight);
        self->total += (double)gains->weights[clause];
    }
}

/* Smooths and scales the weights. A new offset can give a positive gain only to variables of
 * unsatisfied clauses, and the last loop makes all of those candidates. */
WS_INLINE void reweigh(state *self, ws_walk *walk, const double *values) {
    ws_gains *gains = &self->gains;
    if (ws_happens(walk, values[SMOOTH_CHANCE]))
        gains->offset += (int64_t)(values[SMOOTH] *
                                   (self->total / gains->formula.clauses + (double)gains->offset));
    bool is_heavy = false;
    for (uint32_t slot = 0; slot < gains->unsatisfied_count; slot++)
        is_heavy |=
            gains->weights[gains->unsatisfied[slot]] + gains->offset > (int64_t)SHRINKING * ONE;
    if (is_heavy) {
        shrink_weights(self);
        walk->work += gains->formula.clauses / 4;
    }
    for (uint32_t slot = 0; slot < gains->unsatisfied_count; slot++) {
        uint32_t clause = gains->unsatisfied[slot];
        int64_t more =
            (int64_t)((double)(gains->weights[clause] + gains->offset) * (values[ALPHA] - 1)) + 1;
        ws_weigh_unsatisfied(gains, clause, more);
        self->total += (double)more;
    }
    walk->work += 8 * gains->unsatisfied_count;
}

static uint32_t run(void *stored, const ws_problem *problem, ws_walk *stored_walk, uint32_t flips) {
    state self = *(state *)stored;
    ws_walk walk = *stored_walk;
    const double *values = problem->settings.parameters;
    uint32_t made = 0;
    for (uint64_t work_end = walk.work + WS_BATCH_WORK;
         made < flips && self.gains.unsatisfied_count && walk.work < work_end; made++) {
        uint32_t variable = ws_best_variable(&self.gains, WEIGHTING, &walk, LEAST_GAIN);
        if (!variable && ws_happens(&walk, values[WALK_CHANCE]))
            variable = ws_random_variable(problem, &walk);
        if (variable) {
            ws_flip_with_gains(&self.gains, WEIGHTING, &walk, variable);
        } else {
            reweigh(&self, &walk, values);
            walk.clause = 0;
        }
    }
    *(state *)stored = self;
    *stored_walk = walk;
    return made;
}

static const ws_engine engine = {
    WS_ENGINE_AUTO, ws_gains_share, create, reset, run, ws_gains_count_unsatisfied};

const ws_rule ws_saps_rule = {
    .name = "saps",
    .source = "Hutter, Tompkins and Hoos",
    .parameters = parameters,
    .parameter_count = WS_COUNT(parameters),
    .complete = complete,
    .start = WS_START_RANDOM,
    .engine = &engine,
};
