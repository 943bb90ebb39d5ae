/* A rule that is the caller's function. It chooses in a uniformly drawn unsatisfied clause. */
#include <string.h>

#include "base/parallel.h"
#include "engines/gains.h"
#include "rules/rules.h"

enum { FACTS = 4, FLIPS_PER_CLOCK_CHECK = 8 };
/* The cost of a call to the function is unknown, so a batch ends by the clock. */
static const double BATCH_SECONDS = 0.001;

typedef struct {
    ws_gains gains;
    int64_t *flipped_at; /* by variable: a step, from 1 */
    int64_t *facts, step;
    void *choice_context; /* of the walk under way */
} state;

static void *create(const ws_problem *problem, ws_pool *pool) {
    state *self = ws_gains_create(problem, pool, sizeof *self, WS_UNWEIGHTED);
    if (!self) return NULL;
    self->flipped_at = ws_take(pool, (size_t)problem->formula->variables + 1, sizeof(int64_t));
    self->facts = ws_take(pool, problem->formula->max_width, FACTS * sizeof(int64_t));
    return self;
}

static uint32_t reset(void *stored, const ws_problem *problem, const uint8_t *values) {
    state *self = stored;
    memset(self->flipped_at, 0, ((size_t)problem->formula->variables + 1) * sizeof(int64_t));
    self->step = 0;
    return ws_gains_reset(&self->gains, problem, values, 1);
}

WS_INLINE uint64_t call_chooser(ws_chooser *choose, void *context, const state *self,
                                ws_clause clause, const uint8_t *values, bool is_new,
                                double random) {
    size_t width = clause.width;
    for (size_t i = 0; i < width; i++) {
        uint32_t variable = ws_variable(clause.literals[i]);
        uint32_t code = ws_code(clause.literals[i]);
        self->facts[i] = clause.literals[i];
        self->facts[width + i] = self->gains.counts[code ^ 1];
        self->facts[2 * width + i] = self->gains.counts[code];
        self->facts[3 * width + i] = self->step - self->flipped_at[variable];
    }
    return (uint64_t)choose(context, self->facts, clause.width, values,
                            (int64_t)self->gains.formula.variables + 1, is_new, random);
}

static void *begin_walk(const ws_function *function, const uint8_t *values) {
    if (!function->begin) return function->choice_context;
    return function->begin(function->context, values);
}

static uint32_t run(void *stored, const ws_problem *problem, ws_walk *stored_walk, uint32_t flips) {
    state self = *(state *)stored;
    ws_walk walk = *stored_walk;
    const ws_function function = problem->settings.function;
    double end = ws_now() + BATCH_SECONDS;
    uint32_t made = 0;
    for (; made < flips && self.gains.unsatisfied_count; made++) {
        if (made % FLIPS_PER_CLOCK_CHECK == 1 && ws_now() > end) break;
        bool is_first_flip = !walk.work; /* unlike `step`, the work counts on through restarts */
        if (is_first_flip) self.choice_context = begin_walk(&function, walk.values);
        if (WS_RARELY(!self.choice_context)) {
            walk.has_bad_choice = true;
            break;
        }
        ws_clause clause = ws_draw_unsatisfied(&self.gains, &walk);
        double random = ws_uniform(&walk.choices);
        uint64_t position = call_chooser(function.choose, self.choice_context, &self, clause,
                                         walk.values, !self.step, random);
        if (WS_RARELY(position >= clause.width)) {
            if (function.explain)
                call_chooser(function.explain, function.context, &self, clause, walk.values, true,
                             random);
            walk.has_bad_choice = true;
            break;
        }
        uint32_t variable = ws_variable(clause.literals[position]);
        ws_flip_with_gains(&self.gains, WS_UNWEIGHTED, &walk, variable);
        self.flipped_at[variable] = ++self.step;
    }
    *(state *)stored = self;
    *stored_walk = walk;
    return made;
}

static const ws_engine engine = {
    WS_ENGINE_AUTO, ws_gains_share, create, reset, run, ws_gains_count_unsatisfied};

const ws_rule ws_function_rule = {.name = "function", .start = WS_START_RANDOM, .engine = &engine};
