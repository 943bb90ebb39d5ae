/* Survey-inspired decimation, finished by probSAT. docs/survey.md describes the whole method. */
#include "cnf/reduce.h"
#include "cnf/shape.h"
#include "rules/rules.h"
#include "survey/decimation.h"
#include "walk/method.h"
#include "walk/stage.h"

/* Each attempt is gentler than the last, and the last is repeated. */
static const struct {
    double share;    /* of the free variables, fixed in a round */
    double release;  /* variables released for each that is fixed */
    unsigned sweeps; /* a round, unless the messages settle sooner */
} attempts[] = {{0.02, 0, 5}, {0.006, 0.5, 4}, {0.005, 0.75, 4}, {0.005, 0.9, 3}};

enum {
    FEWEST_VARIABLES = 2000,
    FIRST_SWEEPS = 200,
    RESTLESS_ROUNDS = 4,
    REST_FLIPS_A_CLAUSE = 15,
    LONGEST_FIRST_TURN = 2000000
};
static const double TRIVIAL = 0.04, FADING = 0.2; /* strengths */
static const double SETTLED = 1.2e-3;             /* a mean change, times 2^(width - 1) */
static const double RESTLESS = 0.03;

typedef enum { SWEEPING, WALKING_REST, WALKING_WHOLE } activity;

typedef struct {
    const ws_formula *given, *formula;
    ws_formula *reduced;
    ws_settings settings;
    ws_search *delegate; /* does it all, where surveys would say nothing */
    ws_record record;
    ws_decimation decimation;
    ws_random random;
    ws_stage *rest, *whole; /* the walks on what decimation leaves, and on the whole formula */
    activity activity;
    double settled, strength;
    unsigned attempt, rounds, sweeps, restless_rounds;
    uint64_t attempt_began, turn_end; /* in flips */
} state;

/* Surveys of random k-CNF are trivial below a load of 0.49 for k = 3, and of less for large k. Far
 * above ln 2, only a planted model can exist. */
bool ws_surveys_may_help(const ws_shape *shape) {
    double least_load = shape->mean_width > 6 ? 2.8 / shape->mean_width : 0.47;
    return shape->looks_random && shape->variables >= FEWEST_VARIABLES && shape->mean_width > 2.5 &&
           shape->load > least_load && shape->load < 0.72;
}

static void *create(const ws_formula *formula, const ws_settings *settings) {
    state *self = ws_allocate(1, sizeof *self);
    if (self) *self = (state){.given = formula, .formula = formula, .settings = *settings};
    return self;
}

static void destroy(void *stored) {
    state *self = stored;
    ws_search_free(self->delegate);
    ws_stage_free(self->rest);
    ws_stage_free(self->whole);
    ws_decimation_free(&self->decimation);
    ws_record_free(&self->record);
    ws_formula_free(self->reduced);
    ws_free(self);
}

static ws_status walk_whole(state *self, uint64_t flips) {
    self->activity = WALKING_WHOLE;
    self->turn_end = self->record.flips + ws_min(flips, WS_NO_LIMIT - self->record.flips);
    if (self->whole) return WS_RUNNING;
    ws_settings settings = ws_settings_under(&self->settings, &ws_probsat_rule, self->formula);
    settings.assumption_count = 0;
    return ws_stage_new(self->formula, &settings, &self->record, &self->whole);
}

/* The walk's weights must suit the clauses that are left. Those are short if most variables were
 * fixed, but nearly whole if the surveys faded early. */
static ws_status walk_rest(state *self) {
    self->activity = WALKING_REST;
    self->turn_end = self->record.flips + (uint64_t)REST_FLIPS_A_CLAUSE * self->formula->clauses;
    size_t fixed_count = ws_list_fixed(&self->decimation);
    ws_formula *rest = NULL;
    ws_status status = ws_reduce(self->formula, self->decimation.literals, fixed_count, false,
                                 self->settings.stop, &rest);
    if (status != WS_OK) return status;
    ws_settings settings =
        ws_settings_under(&self->settings, &ws_probsat_rule, rest ? rest : self->formula);
    ws_formula_free(rest);
    settings.seed = ws_word(&self->random);
    settings.assumption_count = fixed_count;
    settings.assumptions = self->decimation.literals;
    return ws_stage_new(self->formula, &settings, &self->record, &self->rest);
}

/* On a small formula a plain walk may well be quicker, so it gets a turn after each failure. */
static ws_status give_up_attempt(state *self) {
    ws_stage_free(self->rest);
    self->rest = NULL;
    uint64_t longest = (uint64_t)LONGEST_FIRST_TURN << ws_min(self->attempt++, 30);
    return walk_whole(self, ws_min(2 * (self->record.flips - self->attempt_began), longest));
}

static ws_status begin_attempt(state *self) {
    self->activity = SWEEPING;
    self->attempt_began = self->record.flips;
    self->rounds = self->sweeps = self->restless_rounds = 0;
    if (self->decimation.surveys) {
        self->record.restarts++;
        ws_surveys_restart(self->decimation.surveys, &self->random);
        return WS_RUNNING;
    }
    ws_status status = ws_decimation_init(&self->decimation, self->formula, &self->settings);
    return status == WS_OK ? WS_RUNNING : status;
}

/* The messages need not settle after every round: a few sweeps keep up with small steps. Only when
 * the surveys fade does their lag lead to wrong choices. */
static ws_status sweep(state *self) {
    ws_surveys *surveys = self->decimation.surveys;
    unsigned level = (unsigned)ws_min(self->attempt, WS_COUNT(attempts) - 1);
    unsigned most =
        self->rounds ? attempts[level].sweeps * (self->strength < FADING ? 4 : 1) : FIRST_SWEEPS;
    double change = ws_surveys_sweep(surveys);
    self->record.flips +=
        ws_min(surveys->all_groups + 1, self->settings.max_flips - self->record.flips);
    if (++self->sweeps < most && change > self->settled) return WS_RUNNING;

    self->sweeps = 0;
    self->strength = ws_surveys_strength(surveys);
    if (self->strength < TRIVIAL)
        return self->rounds ? walk_rest(self) : walk_whole(self, WS_NO_LIMIT);
    self->restless_rounds = change > RESTLESS ? self->restless_rounds + 1 : 0;
    if (self->restless_rounds >= (self->rounds ? RESTLESS_ROUNDS : 1)) return give_up_attempt(self);
    self->rounds++;
    bool is_sound = ws_decimate(&self->decimation, attempts[level].share, attempts[level].release);
    return is_sound ? WS_RUNNING : walk_rest(self);
}

static ws_status step(void *stored) {
    state *self = stored;
    if (self->activity == SWEEPING)
        return self->decimation.surveys ? sweep(self) : begin_attempt(self);
    bool is_rest = self->activity == WALKING_REST;
    if (self->record.flips >= self->turn_end)
        return is_rest ? give_up_attempt(self) : begin_attempt(self);
    return ws_stage_advance(is_rest ? self->rest : self->whole, self->turn_end);
}

static ws_status prepare(void *stored) {
    state *self = stored;
    const ws_settings *settings = &self->settings;
    ws_shape shape;
    ws_status status = ws_measure_shape(self->given, settings->stop, &shape);
    if (status != WS_OK) return status;
    if (!ws_surveys_may_help(&shape)) {
        ws_settings plain = ws_settings_under(settings, &ws_probsat_rule, self->given);
        self->delegate = ws_search_new(self->given, &plain);
        return self->delegate ? ws_search_prepare(self->delegate) : WS_NO_MEMORY;
    }
    status = ws_reduce(self->given, settings->assumptions, settings->assumption_count, true,
                       settings->stop, &self->reduced);
    if (status == WS_OK) status = ws_record_init(&self->record, self->given, settings);
    if (status != WS_OK) return status;
    if (self->reduced) self->formula = self->reduced;
    self->random = ws_random_new(self->record.seed, WS_STREAM_STAGES);
    self->settled = ldexp(SETTLED, 1 - (int)(shape.mean_width + 0.5));
    /* A start that the user gave may be a few flips from a model. */
    if (settings->resume || settings->phase_count)
        status = walk_whole(self, self->formula->clauses / 4);
    return status == WS_RUNNING || status == WS_SOLVED ? WS_OK : status;
}

static ws_status run(void *stored, double seconds) {
    state *self = stored;
    if (self->delegate) return ws_search_run(self->delegate, seconds);
    return ws_record_run(&self->record, step, self, seconds);
}

static void progress(const void *stored, ws_progress *into) {
    const state *self = stored;
    if (self->delegate)
        ws_search_progress(self->delegate, into);
    else
        ws_record_progress(&self->record, into);
}

static const ws_method method = {create, destroy, prepare, run, progress};

const ws_rule ws_survey_rule = {
    .name = "survey",
    .source = "Braunstein, Mézard and Zecchina",
    .start = WS_START_RANDOM,
    .method = &method,
};
