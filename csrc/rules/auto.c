/* Chooses a rule, or a schedule of several, by the formula's shape. docs/auto.md says why. */
#include "rules/rules.h"
#include "rules/schedule.h"

#define MIRRORING(rule, share, length)                                                             \
    {&rule, .turns = share, .try_length = length, .later_start = WS_MIRRORED}

/* With these values of its parameters, `tassat` moves weight in small amounts, as DDFW does. */
static const double small_transfers[] = {0.125, 0.001, 0.25, 0.01};

/* Simplifying helps on some encodings and hurts on others, so both formulas get a share. */
static const ws_strategy general[] = {
    {&ws_skc_rule, .turns = 1, .is_on_original = true, .openings = {WS_PROPAGATED},
     .try_length = 0.25},
    {&ws_tassat_rule, .turns = 5, .name = "ddfw", .parameters = small_transfers, .restarts = true,
     .openings = {WS_CONSTANT, WS_PROPAGATED}},
    {&ws_adaptnovelty_rule, .turns = 4, .is_on_original = true},
    {&ws_tassat_rule, .turns = 3, .is_on_original = true, .restarts = true,
     .openings = {WS_PROPAGATED, WS_AT_RANDOM, WS_CONSTANT}},
    {&ws_saps_rule, .turns = 4, .restarts = true, .openings = {WS_CONSTANT}},
    {&ws_adaptnovelty_rule, .turns = 1, .openings = {WS_CONSTANT}, .try_length = 1},
};
enum { LEADER_TURNS = 10 };

static const ws_strategy for_mixed_widths[] = {
    {&ws_probsat_rule, .turns = 4},
    {&ws_tassat_rule, .turns = 3, .restarts = true},
    {&ws_adaptnovelty_rule, .turns = 2},
    /* The formula may be planted. */
    WS_BELIEF_STRATEGY(1),
    MIRRORING(ws_probsat_rule, 1, 10),
};

/* For a formula that is probably uniform. If it is planted after all, the last two strategies need
 * only a small share of the work. */
#define FOR_UNIFORM(rule)                                                                          \
    {{&rule, .turns = 120}, WS_BELIEF_STRATEGY(2), MIRRORING(ws_probsat_rule, 1, 10)}
static const ws_strategy with_levels[] = FOR_UNIFORM(ws_levels_rule);
static const ws_strategy with_probsat[] = FOR_UNIFORM(ws_probsat_rule);

static const ws_strategy for_planted[] = {
    MIRRORING(ws_probsat_rule, 3, 10),
    WS_BELIEF_STRATEGY(8),
    {&ws_probsat_rule, .turns = 3},
    MIRRORING(ws_saps_rule, 1, 20),
};

/* Whether `levels` solves a formula that looks random sooner than `probsat`. On long clauses its
 * flips are costly, and a large easy formula does not need enough fewer of them. */
static bool levels_wins(const ws_formula *formula, const ws_shape *shape) {
    uint32_t width = formula->max_width;
    if (formula->starts || width < 3 || width > 7) return false;
    return width <= 5 || shape->variables <= 600 || shape->load > 0.53;
}

/* Below these loads, a walk solves random k-CNF in linear time, and sooner than surveys do. The
 * loads lie a little under those at which the two methods tied, on formulas of 400,000 to 2 million
 * clauses. */
static bool is_easy_for_a_walk(const ws_formula *formula, const ws_shape *shape) {
    static const double most_for_levels[] = {[3] = 0.51, 0.565, 0.57};
    static const double most_for_probsat[] = {[3] = 0.5, 0.54, 0.545, 0.51, 0.48};
    size_t width = ws_max(3, (size_t)(shape->mean_width + 0.5));
    if (levels_wins(formula, shape) && width < WS_COUNT(most_for_levels))
        return shape->load < most_for_levels[width];
    if (width < WS_COUNT(most_for_probsat)) return shape->load < most_for_probsat[width];
    return shape->load < 3.5 / (double)width;
}

/* Whether the formula's signs show a hidden assignment, or it is so dense that it would hardly have
 * a model by chance. With n variables the threshold is blurred by about n^(-2/3) of its value. */
static bool seems_planted(const ws_shape *shape) {
    static const double threshold_load[] = {1,      1,      0.25,   0.5334, 0.6207,
                                            0.6599, 0.6777, 0.6859, 0.6932};
    size_t width = ws_min((size_t)(shape->mean_width + 0.5), WS_COUNT(threshold_load) - 1);
    double excess = shape->load / threshold_load[width] - 1, n = shape->variables;
    bool is_too_dense = excess * excess * excess * n * n > 1;
    return shape->has_leaning_signs || is_too_dense;
}

static const ws_rule *settle(const ws_formula *formula, const ws_shape *shape) {
    if (!formula->clauses) return &ws_probsat_rule;
    if (!shape->looks_random) return NULL;
    if (is_easy_for_a_walk(formula, shape)) {
        if (formula->starts) return NULL;
        return levels_wins(formula, shape) ? &ws_levels_rule : &ws_probsat_rule;
    }
    if (ws_surveys_may_help(shape) && !seems_planted(shape)) return &ws_survey_rule;
    return NULL;
}

static ws_status begin(void **state, const ws_entry *entry) {
    const ws_briefing *briefing = entry->context;
    const ws_shape *shape = &briefing->shape;
    const ws_formula *formula = entry->problem->given;
    if (!shape->looks_random)
        return ws_schedule_begin(state, entry, general, WS_COUNT(general), LEADER_TURNS);
    if (formula->starts)
        return ws_schedule_begin(state, entry, for_mixed_widths, WS_COUNT(for_mixed_widths), 0);
    if (seems_planted(shape))
        return ws_schedule_begin(state, entry, for_planted, WS_COUNT(for_planted), 0);
    if (levels_wins(formula, shape))
        return ws_schedule_begin(state, entry, with_levels, WS_COUNT(with_levels), 0);
    return ws_schedule_begin(state, entry, with_probsat, WS_COUNT(with_probsat), 0);
}

static const ws_racer racer = {begin,
                               ws_schedule_step,
                               ws_best_flips,
                               ws_schedule_report,
                               ws_schedule_destroy,
                               .runs_alone = false};

const ws_rule ws_auto_rule = {
    .name = "auto",
    .start = WS_START_RANDOM,
    .simplifies = true,
    .settle = settle,
    .racer = &racer,
};
