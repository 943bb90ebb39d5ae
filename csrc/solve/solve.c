/* A whole solve: propagate, repair a warm start, take a short walk, simplify, settle on a rule,
 * race, extend the model, and check it. Every model is checked, and only propagation refutes. */
#include <string.h>

#include "base/parallel.h"
#include "base/watchdog.h"
#include "cnf/propagator.h"
#include "rules/rules.h"
#include "simplify/simplify.h"
#include "solve/short_walk.h"
#include "solve/warm_start.h"
#include "solve/watches.h"

/* In literals. A smaller formula is simplified within a millisecond, and gets no short walk. */
enum { LEAST_SIZE_FOR_A_SHORT_WALK = 8192 };
/* A warm start is mostly over in less time than a watchdog takes to start. */
static const double UNWATCHED_SECONDS = 3e-4;

struct ws_solve {
    const ws_formula *given;
    const ws_formula *formula; /* the one that races search: `given`, or the simplified one */
    ws_settings settings;
    ws_propagator *propagator; /* lent, or NULL */
    ws_watchdog watchdog;
    ws_briefing briefing; /* its shapes are measured only if the rule asks for them */
    ws_simplified simplified;
    const char *strategy; /* the rule that `auto` has settled on */
    ws_race *warm_walk, *short_walk, *race;
    ws_race *latest;               /* the race begun last */
    uint8_t *values, *best_values; /* extended to the variables that simplifying removed */
    ws_progress progress;
    bool has_progress; /* whether `progress` is up to date */
    ws_status status;  /* WS_OK before the first slice */
    double began, paused, slice_seconds, setup_seconds;
};

ws_solve *ws_solve_new(const ws_formula *formula, const ws_settings *settings,
                       ws_propagator *propagator) {
    ws_solve *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    *self = (ws_solve){formula, formula, *settings, .propagator = propagator, .status = WS_OK};
    self->briefing.original = formula;
    self->briefing.original_assumption_count = settings->assumption_count;
    ws_watchdog_init(&self->watchdog, &self->settings, formula);
    return self;
}

void ws_solve_free(ws_solve *self) {
    if (!self) return;
    ws_race_free(self->race);
    ws_race_free(self->short_walk);
    ws_race_free(self->warm_walk);
    ws_simplified_free(&self->simplified);
    ws_free(self->values);
    ws_free(self->best_values);
    ws_free(self);
}

static ws_status measure_shape(ws_solve *self) {
    if (ws_stop_requested(self->settings.stop)) return WS_STOPPED;
    if (!self->settings.definition->settle) return WS_OK;
    return ws_measure_shape(self->formula, self->settings.stop, &self->briefing.shape);
}

/* A rule that simplifies by default skips that on uniform random formulas: it would gain
 * nothing. */
static bool will_simplify(const ws_solve *self) {
    bool is_uniform_random =
        self->briefing.shape.looks_random && !self->given->starts && self->given->max_width >= 3;
    if (self->settings.definition->simplifies && is_uniform_random) return false;
    return self->settings.simplify;
}

/* Whether `auto` takes a short walk before it simplifies. That walk also finishes a start from the
 * user that is a model, or nearly one. */
static bool will_walk_first(const ws_solve *self) {
    if (!self->settings.definition->simplifies || !will_simplify(self)) return false;
    return self->given->size >= LEAST_SIZE_FOR_A_SHORT_WALK || ws_has_own_start(&self->settings);
}

static ws_status begin_stage(ws_solve *self, ws_race **race, const ws_racer *racer,
                             const ws_settings *settings) {
    *race = ws_race_of(racer, self->formula, settings, &self->briefing);
    if (!*race) return WS_NO_MEMORY;
    (*race)->earlier = self->latest;
    self->latest = *race;
    return ws_race_begin(*race);
}

/* `auto` has not measured the formula yet, so it repairs the last assignment with `skc`, the rule
 * that changes least. */
static ws_status begin_warm_walk(ws_solve *self) {
    ws_settings settings = self->settings;
    if (!settings.definition->loops)
        settings = ws_settings_under(&settings, &ws_skc_rule, self->given);
    return begin_stage(self, &self->warm_walk, &ws_warm_racer, &settings);
}

static ws_status begin_short_walk(ws_solve *self) {
    bool looks_random = self->briefing.shape.looks_random;
    const ws_rule *rule = looks_random ? &ws_probsat_rule : &ws_skc_rule;
    ws_settings settings = ws_settings_under(&self->settings, rule, self->given);
    /* A start by propagation costs as much as the whole walk on an easy formula. It pays on
     * encodings that state their demands as unit clauses, which a random start is far from. */
    bool has_demands = !looks_random && ws_can_propagate(self->given, settings.assumption_count);
    if (has_demands && !ws_has_own_start(&settings)) settings.init = WS_START_PROPAGATE;
    return begin_stage(self, &self->short_walk, &ws_short_racer, &settings);
}

static ws_status simplify(ws_solve *self) {
    self->values = ws_allocate((size_t)self->given->variables + 1, 1);
    self->best_values = ws_allocate((size_t)self->given->variables + 1, 1);
    if (!self->values || !self->best_values) return WS_NO_MEMORY;
    ws_status status = ws_simplify(self->given, &self->settings, &self->simplified);
    if (status == WS_GAVE_UP) return WS_OK; /* the race searches the given formula */
    if (status != WS_OK) return status;
    self->formula = self->simplified.formula;
    /* Resolvents would hide that the formula is random. */
    bool looked_random = self->briefing.shape.looks_random;
    status = measure_shape(self);
    self->briefing.shape.looks_random |= looked_random;
    return status;
}

static ws_settings settle(ws_solve *self) {
    ws_settings settings = self->settings;
    const ws_rule *rule = settings.definition;
    const ws_rule *other = rule->settle ? rule->settle(self->formula, &self->briefing.shape) : NULL;
    if (self->formula != self->given) settings.assumption_count = 0;
    if (other && rule == &ws_auto_rule)
        self->strategy = self->formula->clauses ? other->name : "simplify";
    return other ? ws_settings_under(&settings, other, self->formula) : settings;
}

static ws_status begin_race(ws_solve *self) {
    ws_status status = will_simplify(self) ? simplify(self) : WS_OK;
    if (status != WS_OK) return status;
    ws_settings settings = settle(self);
    const ws_racer *racer = settings.definition->racer;
    return begin_stage(self, &self->race, racer ? racer : &ws_plain_racer, &settings);
}

/* Begins the search when there is no warm walk, or after that has given up. A rule with flip loops
 * goes on from where its warm walk stopped. `auto` goes back to the start that it was given. */
static ws_status begin_cold(ws_solve *self) {
    if (self->warm_walk && ws_race_flips(self->warm_walk) == self->settings.max_flips)
        return WS_GAVE_UP;
    if (self->warm_walk && self->settings.definition->loops) {
        self->settings.resume = self->settings.watches->values;
        self->settings.resume_variables = self->given->variables;
    }
    ws_status status = measure_shape(self);
    if (status != WS_OK) return status;
    self->briefing.original_shape = self->briefing.shape;
    return will_walk_first(self) ? begin_short_walk(self) : begin_race(self);
}

static ws_status begin(ws_solve *self) {
    ws_status status = ws_propagate_once(self->propagator, self->given, &self->settings);
    if (status != WS_OK) return status;
    if (ws_stop_requested(self->settings.stop)) return WS_STOPPED;
    return ws_can_start_warm(&self->settings) ? begin_warm_walk(self) : begin_cold(self);
}

static const uint8_t *extended(const ws_solve *self, const uint8_t *values, uint8_t *into) {
    if (!values) return NULL;
    memcpy(into, values, (size_t)self->given->variables + 1);
    ws_extend(&self->simplified, into);
    return into;
}

static void extend(const ws_solve *self, ws_progress *at) {
    at->values = extended(self, at->values, self->values);
    if (!at->best_values) return;
    if (!at->best_unsatisfied) {
        at->best_values = at->values;
        return;
    }
    at->best_values = extended(self, at->best_values, self->best_values);
    at->best_unsatisfied = 0;
    for (uint32_t index = 0; index < self->given->clauses; index++)
        at->best_unsatisfied += !ws_true_count(ws_clause_at(self->given, index), at->best_values);
}

/* Merges an earlier walk into the progress. Its values are reported if later walks have none, and
 * its best assignment if they have no better or equal one. */
static void add_earlier_walk(const ws_solve *self, ws_race *walk, ws_progress *at) {
    ws_progress own;
    ws_race_progress(walk, &own);
    if (walk->problem.rule != self->settings.definition) own.strategy = walk->problem.rule->name;
    at->restarts += own.restarts;
    own.restarts = at->restarts;
    if (!at->values) *at = own;
    if (!own.best_values) return;
    bool is_better = !at->best_values || own.best_unsatisfied < at->best_unsatisfied;
    if (!is_better) return;
    at->best_values = own.best_values;
    at->best_unsatisfied = own.best_unsatisfied;
    at->strategy = own.strategy;
}

static const ws_progress *progress_of(ws_solve *self) {
    ws_progress *at = &self->progress;
    if (self->has_progress) return at;
    self->has_progress = true;
    *at = (ws_progress){0};
    if (self->race) ws_race_progress(self->race, at);
    if (self->formula != self->given && !at->is_of_original) extend(self, at);
    if (self->strategy) at->strategy = self->strategy;
    if (self->short_walk) add_earlier_walk(self, self->short_walk, at);
    if (self->warm_walk) add_earlier_walk(self, self->warm_walk, at);
    if (!at->values) at->seed = ws_walk_seed(self->settings.seed, self->settings.first_walk);
    return at;
}

/* Assumed variables that are in no clause are the caller's to set. */
static ws_status check(ws_solve *self) {
    const ws_settings *settings = &self->settings;
    const ws_progress *at = progress_of(self);
    if (at->variables != self->given->variables) return WS_WRONG_MODEL;
    for (size_t i = 0; i < settings->assumption_count; i++) {
        int32_t literal = settings->assumptions[i];
        if (ws_variable(literal) <= at->variables && !ws_is_true(at->values, literal))
            return WS_WRONG_MODEL;
    }
    uint32_t clause = ws_first_unsatisfied(self->given, at->values, settings->setup_threads);
    return clause == WS_NONE ? WS_SOLVED : WS_WRONG_MODEL;
}

static ws_status timed(ws_solve *self, ws_status (*set_up)(ws_solve *)) {
    double began = ws_now();
    ws_status status = set_up(self);
    self->setup_seconds += ws_now() - began;
    return status;
}

static double deadline_of(const ws_solve *self) {
    return self->began + fmin(self->settings.time_limit, self->settings.total_time_limit);
}

static void only_begin(void *context) {
    ws_solve *self = context;
    self->status = timed(self, begin);
}

static void run_slice(void *context) {
    ws_solve *self = context;
    ws_status status = self->status == WS_OK ? timed(self, begin) : WS_RUNNING;
    double seconds = fmin(self->slice_seconds, deadline_of(self) - ws_now());
    if (status == WS_RUNNING) status = ws_race_run(self->latest, seconds);
    /* The slice in which a warm walk begins may run without the watchdog. So if that walk gives up
     * at once, the long set-up that follows waits for the next slice. */
    bool has_just_begun_warm = self->status == WS_OK && self->warm_walk;
    if (status == WS_GAVE_UP && has_just_begun_warm) status = WS_RUNNING;
    if (status == WS_GAVE_UP && !self->race)
        status = timed(self, self->short_walk ? begin_race : begin_cold);
    self->status = status == WS_SOLVED ? check(self) : status;
}

ws_status ws_solve_run(ws_solve *self, double seconds) {
    if (self->status != WS_OK && self->status != WS_RUNNING) return self->status;
    if (self->status == WS_OK) self->began = ws_now();
    self->has_progress = false;
    self->slice_seconds = seconds;
    bool is_first_slice = self->status == WS_OK;
    if (is_first_slice && self->watchdog.is_needed && ws_is_warm(&self->settings, self->given)) {
        self->slice_seconds = fmin(seconds, UNWATCHED_SECONDS);
        run_slice(self);
    } else if (self->watchdog.walks_on_callers_thread) {
        if (is_first_slice) ws_run_watched(&self->watchdog, deadline_of(self), only_begin, self);
        if (self->status == WS_RUNNING) ws_run_unwatched(&self->watchdog, run_slice, self);
    } else {
        ws_run_watched(&self->watchdog, deadline_of(self), run_slice, self);
    }
    self->paused = ws_now();
    bool is_past_deadline = self->status == WS_RUNNING && self->paused >= deadline_of(self);
    bool was_stopped_by_clock = self->status == WS_STOPPED && self->watchdog.has_timed_out;
    if (is_past_deadline || was_stopped_by_clock) self->status = WS_TIMED_OUT;
    return self->status;
}

uint64_t ws_solve_flips(const ws_solve *self) {
    return self->latest ? ws_race_flips(self->latest) : 0;
}

void ws_solve_progress(ws_solve *self, ws_progress *progress) {
    *progress = *progress_of(self);
    progress->setup_seconds = self->setup_seconds;
    progress->walk_seconds = self->paused - self->began - self->setup_seconds;
}
