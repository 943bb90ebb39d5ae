/* Short walks by probSAT, each from a guess at a hidden assignment that belief propagation makes.
 * docs/hard-random.md describes the whole method. */
#include "rules/rules.h"
#include "rules/schedule.h"

static ws_status begin(void **state, const ws_entry *entry) {
    static const ws_strategy strategy = WS_BELIEF_STRATEGY(1);
    return ws_schedule_begin(state, entry, &strategy, 1, 0);
}

static const ws_rule *settle(const ws_formula *formula, const ws_shape *shape) {
    (void)shape;
    return formula->clauses ? NULL : &ws_probsat_rule;
}

static const ws_racer racer = {begin,
                               ws_schedule_step,
                               ws_best_flips,
                               ws_schedule_report,
                               ws_schedule_destroy,
                               .runs_alone = false};

const ws_rule ws_belief_rule = {
    .name = "belief",
    .start = WS_START_RANDOM,
    .settle = settle,
    .racer = &racer,
};
