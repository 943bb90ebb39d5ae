/* Survey-inspired decimation, finished by probSAT. docs/hard-random.md describes the method. */
#include "cnf/reduce.h"
#include "cnf/shape.h"
#include "rules/rules.h"
#include "survey/decimation.h"
#include "walk/subwalk.h"

/* These constants were tuned on random 3- to 7-CNF; benchmarks/survey.py measures their effect.
 * Each attempt is gentler than the last, and the last is repeated. */
static const struct {
    double share;    /* of the free variables, fixed in a round */
    double release;  /* variables released for each that is fixed */
    unsigned sweeps; /* per round, unless the messages settle sooner */
} attempts[] = {{0.02, 0, 5}, {0.006, 0.5, 4}, {0.005, 0.75, 4}, {0.005, 0.9, 3}};

enum {
    FEWEST_VARIABLES = 2000,
    FIRST_SWEEPS = 200,
    RESTLESS_ROUNDS = 4,
    REST_FLIPS_PER_CLAUSE = 15,
    LONGEST_FIRST_TURN = 2000000
};
static const double TRIVIAL = 0.04, FADING = 0.2; /* values of ws_surveys_strength */
static const double SETTLED = 1.2e-3;             /* a mean change, times 2^(width - 1) */
static const double RESTLESS = 0.03; /* a mean change above this is far from settling */

typedef enum { SWEEPING, WALKING_REST, WALKING_WHOLE } activity;

typedef struct {
    ws_best best;
    const ws_formula *formula;
    ws_formula *reduced;
    ws_settings settings;
    ws_decimation decimation;
    ws_random random;
    ws_subwalk *rest, *whole; /* the walks on what decimation leaves, and on the whole formula */
    activity activity;
    double settled, strength;
    unsigned attempt, rounds, sweeps, restless_rounds;
    uint64_t attempt_began, turn_end; /* in flips */
} state;

/* Surveys of random k-CNF are trivial below a load of 0.49 for k = 3, and of less for large k. Far
 * above ln 2, only a planted model can exist. */
bool ws_surveys_may_help(const ws_shape *shape) {
    double least_load = shape->mean_width > 6 ? 2.8 / shape->mean_width : 0.47;
    bool has_fitting_load = shape->load > least_load && shape->load < 0.72;
    bool is_large = shape->variables >= FEWEST_VARIABLES;
    bool has_wide_clauses = shape->mean_width > 2.5;
    return shape->looks_random && is_large && has_wide_clauses && has_fitting_load;
}

static void destroy(void *stored) {
    state *self = stored;
    ws_subwalk_free(self->rest);
    ws_subwalk_free(self->whole);
    ws_decimation_free(&self->decimation);
    ws_best_free(&self->best);
    ws_formula_free(self->reduced);
    ws_free(self);
}

static ws_status walk_whole(state *self, uint64_t flips) {
    self->activity = WALKING_WHOLE;
    self->turn_end = self->best.flips + ws_min(flips, WS_NO_LIMIT - self->best.flips);
    if (self->whole) return WS_RUNNING;
    ws_settings settings = ws_settings_under(&self->settings, &ws_probsat_rule, self->formula);
    settings.assumption_count = 0;
    return ws_subwalk_new(self->formula, &settings, &self->best, &self->whole);
}

/* The walk's weights must suit the clauses that are left. Those are short if most variables were
 * fixed, but nearly whole if the surveys faded early. */
static ws_status walk_rest(state *self) {
    self->activity = WALKING_REST;
    self->turn_end = self->best.flips + (uint64_t)REST_FLIPS_PER_CLAUSE * self->formula->clauses;
    size_t fixed_count = ws_list_fixed(&self->decimation);
    ws_formula *rest = NULL;
    ws_status status = ws_reduce(self->formula, self->decimation.literals, fixed_count, false,
                                 self->settings.stop, &rest);
    if (status != WS_OK) return status;
    ws_settings settings =
        ws_settings_under(&self->settings, &ws_probsat_rule, rest ? rest : self->formula);
    ws_formula_free(rest);
    settings.assumption_count = fixed_count;
    settings.assumptions = self->decimation.literals;
    return ws_subwalk_new(self->formula, &settings, &self->best, &self->rest);
}

/* On a small formula a plain walk may well be quicker, so it gets a turn after each failure. */
static ws_status give_up_attempt(state *self) {
    ws_subwalk_free(self->rest);
    self->rest = NULL;
    uint64_t longest = (uint64_t)LONGEST_FIRST_TURN << ws_min(self->attempt, 30);
    self->attempt++;
    return walk_whole(self, ws_min(2 * (self->best.flips - self->attempt_began), longest));
}

static ws_status begin_attempt(state *self) {
    self->activity = SWEEPING;
    self->attempt_began = self->best.flips;
    self->rounds = self->sweeps = self->restless_rounds = 0;
    if (self->decimation.surveys) {
        self->best.restarts++;
        ws_surveys_restart(self->decimation.surveys, &self->random);
        return WS_RUNNING;
    }
    ws_status status =
        ws_decimation_init(&self->decimation, self->formula, &self->settings, &self->random);
    return status == WS_OK ? WS_RUNNING : status;
}

/* The messages need not settle after every round: a few sweeps keep up with small steps. Only when
 * the surveys fade do lagging messages lead to wrong choices, so a round then gets more sweeps. */
static ws_status sweep(state *self) {
    ws_surveys *surveys = self->decimation.surveys;
    unsigned level = (unsigned)ws_min(self->attempt, WS_COUNT(attempts) - 1);
    unsigned most_sweeps = attempts[level].sweeps;
    if (self->strength < FADING) most_sweeps *= 4;
    if (!self->rounds) most_sweeps = FIRST_SWEEPS;
    double change = ws_surveys_sweep(surveys);
    if (surveys->layout.has_stopped) return WS_STOPPED;
    self->best.flips +=
        ws_min(surveys->layout.all_groups + 1, self->best.max_flips - self->best.flips);
    self->sweeps++;
    if (self->sweeps < most_sweeps && change > self->settled) return WS_RUNNING;

    self->sweeps = 0;
    self->strength = ws_surveys_strength(surveys);
    if (self->strength < TRIVIAL)
        return self->rounds ? walk_rest(self) : walk_whole(self, WS_NO_LIMIT);
    self->restless_rounds = change > RESTLESS ? self->restless_rounds + 1 : 0;
    unsigned patience = self->rounds ? RESTLESS_ROUNDS : 1;
    if (self->restless_rounds >= patience) return give_up_attempt(self);
    self->rounds++;
    bool has_no_conflict =
        ws_decimate(&self->decimation, attempts[level].share, attempts[level].release);
    return has_no_conflict ? WS_RUNNING : walk_rest(self);
}

static ws_status step(void *stored) {
    state *self = stored;
    ws_status status = ws_best_status(&self->best);
    if (status != WS_RUNNING) return status;
    if (self->activity == SWEEPING)
        return self->decimation.surveys ? sweep(self) : begin_attempt(self);
    bool is_rest = self->activity == WALKING_REST;
    WS_ASSERT((is_rest ? self->rest : self->whole) && self->best.flips <= self->turn_end);
    if (self->best.flips >= self->turn_end)
        return is_rest ? give_up_attempt(self) : begin_attempt(self);
    return ws_subwalk_advance(is_rest ? self->rest : self->whole, self->turn_end);
}

static ws_status begin(void **stored, const ws_entry *entry) {
    state *self = *stored = ws_allocate(1, sizeof *self);
    if (!self) return WS_NO_MEMORY;
    const ws_formula *given = entry->problem->given;
    const ws_settings *settings = &entry->problem->settings;
    *self = (state){.formula = given, .settings = *settings};
    ws_status status = ws_best_init(&self->best, entry);
    if (status == WS_OK)
        status = ws_reduce(given, settings->assumptions, settings->assumption_count, true,
                           settings->stop, &self->reduced);
    if (status != WS_OK) return status;
    if (self->reduced) self->formula = self->reduced;
    self->random = ws_random_new(entry->seed, WS_STREAM_SURVEYS);
    const ws_briefing *briefing = entry->context;
    self->settled = ldexp(SETTLED, 1 - (int)(briefing->shape.mean_width + 0.5));
    /* A start that the user gave may be a few flips from a model. */
    return ws_has_own_start(settings) ? walk_whole(self, self->formula->clauses / 4) : WS_RUNNING;
}

static const ws_rule *settle(const ws_formula *formula, const ws_shape *shape) {
    (void)formula;
    return ws_surveys_may_help(shape) ? NULL : &ws_probsat_rule;
}

static const ws_racer racer = {begin,          step,    ws_best_flips,
                               ws_best_report, destroy, .runs_alone = true};

const ws_rule ws_survey_rule = {
    .name = "survey",
    .source = "Braunstein, Mézard and Zecchina",
    .start = WS_START_RANDOM,
    .settle = settle,
    .racer = &racer,
};
