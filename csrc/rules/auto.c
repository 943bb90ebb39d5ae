/* A choice of rules by the formula's shape, and for structured formulas a schedule of several.
 * docs/auto.md has the reasons. */
#include <math.h>
#include <stdatomic.h>

#include "base/parallel.h"
#include "rules/rules.h"
#include "walk/method.h"
#include "walk/stage.h"

typedef struct {
    const ws_rule *rule;
    unsigned turns;   /* its share of the work */
    double parameter; /* the rule's first, unless 0 */
    /* Clause weights learnt in a dead end keep a walk there, so such a rule starts afresh after a
     * turn without progress. */
    bool restarts;
    unsigned constant_every; /* one start in so many is all false or all true; 0 for none */
    bool descends;           /* starts again after a flip for each variable */
} strategy;

static const strategy strategies[] = {
    {&ws_saps_rule, .turns = 3, .restarts = true, .constant_every = 1},
    {&ws_adaptnovelty_rule, .turns = 6},
    {&ws_tassat_rule, .turns = 3, .restarts = true, .constant_every = 3},
    {&ws_probsat_rule, .turns = 2, .parameter = 2.3},
    {&ws_skc_rule, .turns = 1},
    {&ws_adaptnovelty_rule, .turns = 1, .constant_every = 1, .descends = true},
};

enum { STRATEGIES = WS_COUNT(strategies), FIRST_WORK = 50000, GROWTH = 8, FLIPS_A_STEP = 256 };

typedef struct {
    ws_stage *stage;
    uint64_t turn_end; /* as the stage counts work */
    uint64_t restarts;
    uint32_t earlier_best; /* when its latest turn began */
} course;

/* One thread's part of the schedule. */
typedef struct {
    _Alignas(64) ws_record record;
    ws_settings settings;
    const ws_formula *formula;
    const atomic_uint *winner;
    ws_start constant;
    course courses[STRATEGIES];
    unsigned first, stride, current;
    uint64_t turn_work; /* in this round */
    bool is_in_turn;
    ws_status status;
} runner;

typedef struct {
    const ws_formula *formula;
    ws_settings settings;
    const ws_rule *single; /* that does it all, or NULL */
    const ws_method *method;
    void *delegate;
    atomic_uint winner;
    double seconds;
    runner runners[];
} state;

static void *create(const ws_formula *formula, const ws_settings *settings) {
    state *self = ws_allocate(1, sizeof *self + settings->threads * sizeof(runner));
    if (!self) return NULL;
    self->formula = formula;
    self->settings = *settings;
    atomic_init(&self->winner, WS_NONE);
    return self;
}

static void destroy(void *stored) {
    state *self = stored;
    if (self->delegate) self->method->destroy(self->delegate);
    for (runner *own = self->runners; own < self->runners + self->settings.threads; own++) {
        for (unsigned i = 0; i < STRATEGIES; i++) ws_stage_free(own->courses[i].stage);
        ws_record_free(&own->record);
    }
    ws_free(self);
}

static ws_start start_of(const runner *self) {
    unsigned every = strategies[self->current].constant_every;
    bool is_constant = every && (self->courses[self->current].restarts + 1) % every == 0;
    return is_constant && self->settings.init == WS_START_RANDOM ? self->constant
                                                                 : self->settings.init;
}

static ws_status begin_course(runner *self) {
    const strategy *plan = &strategies[self->current];
    ws_settings settings = ws_settings_under(&self->settings, plan->rule, self->formula);
    settings.init = start_of(self);
    if (plan->descends) settings.restart = ws_min(settings.restart, self->formula->variables);
    for (unsigned i = 0; plan->parameter && i < plan->rule->parameter_count; i++)
        settings.parameters[i] = i ? NAN : plan->parameter;
    return ws_stage_new(self->formula, &settings, &self->record,
                        &self->courses[self->current].stage);
}

static ws_status begin_turn(runner *self) {
    course *own = &self->courses[self->current];
    ws_status status = WS_RUNNING;
    if (!own->stage) {
        status = begin_course(self);
    } else if (strategies[self->current].restarts &&
               own->stage->walker->walk.best_unsatisfied == own->earlier_best) {
        own->turn_end = 0;
        own->restarts++;
        status =
            ws_stage_restart(own->stage, own->restarts * self->settings.threads, start_of(self));
    }
    if (status != WS_RUNNING) return status;
    own->earlier_best = own->stage->walker->walk.best_unsatisfied;
    own->turn_end += self->turn_work * strategies[self->current].turns;
    self->is_in_turn = true;
    return WS_RUNNING;
}

static ws_status step(void *stored) {
    runner *self = stored;
    if (*self->winner != WS_NONE) return WS_GAVE_UP;
    if (!self->is_in_turn) return begin_turn(self);
    course *own = &self->courses[self->current];
    if (ws_stage_work(own->stage) < own->turn_end)
        return ws_stage_advance(own->stage, self->record.flips + FLIPS_A_STEP);
    self->is_in_turn = false;
    if ((self->current += self->stride) >= STRATEGIES) {
        self->current = self->first;
        self->turn_work += self->turn_work / GROWTH;
    }
    return WS_RUNNING;
}

/* All false or all true, whichever satisfies more. Encodings of choices among many have few true
 * variables. */
static ws_start better_constant(const ws_formula *formula) {
    int64_t lead_of_true = 0;
    for (uint32_t index = 0; index < formula->clauses; index++) {
        ws_clause clause = ws_clause_at(formula, index);
        uint32_t positive = 0;
        for (uint32_t i = 0; i < clause.width; i++) positive += clause.literals[i] > 0;
        lead_of_true += (positive == clause.width) - !positive;
    }
    return lead_of_true > 0 ? WS_START_TRUE : WS_START_FALSE;
}

static ws_status prepare_runner(state *self, unsigned number) {
    runner *own = &self->runners[number];
    own->settings = self->settings;
    own->settings.first_walk += number;
    own->formula = self->formula;
    own->constant = number ? self->runners[0].constant : better_constant(self->formula);
    own->winner = &self->winner;
    own->stride = (unsigned)ws_min(self->settings.threads, STRATEGIES);
    own->current = own->first = number % STRATEGIES;
    own->turn_work = FIRST_WORK + 2 * (uint64_t)self->formula->size;
    own->status = WS_RUNNING;
    return ws_record_init(&own->record, self->formula, &own->settings);
}

static ws_status prepare(void *stored) {
    state *self = stored;
    ws_shape shape;
    ws_status status = ws_measure_shape(self->formula, self->settings.stop, &shape);
    if (status != WS_OK) return status;
    if (ws_surveys_may_help(&shape))
        self->single = &ws_survey_rule;
    else if (!self->formula->clauses || (shape.looks_random && !self->formula->starts))
        self->single = &ws_probsat_rule;
    if (self->single) {
        ws_settings settings = ws_settings_under(&self->settings, self->single, self->formula);
        self->method = ws_method_for(&settings);
        self->delegate = self->method->create(self->formula, &settings);
        return self->delegate ? self->method->prepare(self->delegate) : WS_NO_MEMORY;
    }
    for (unsigned i = 0; i < self->settings.threads && status == WS_OK; i++)
        status = prepare_runner(self, i);
    return status;
}

static void run_runner(void *context, unsigned number) {
    state *self = context;
    runner *own = &self->runners[number];
    if (own->status == WS_RUNNING)
        own->status = ws_record_run(&own->record, step, own, self->seconds);
    unsigned nobody = WS_NONE;
    if (own->status == WS_SOLVED) atomic_compare_exchange_strong(&self->winner, &nobody, number);
}

static ws_status run(void *stored, double seconds) {
    state *self = stored;
    if (self->single) return self->method->run(self->delegate, seconds);
    self->seconds = seconds;
    ws_parallel((unsigned)self->settings.threads, run_runner, self);
    ws_status joint = WS_GAVE_UP;
    for (unsigned i = 0; i < self->settings.threads; i++)
        joint = ws_joint_status(joint, self->runners[i].status);
    return joint;
}

static void progress(const void *stored, ws_progress *into) {
    const state *self = stored;
    *into = (ws_progress){0};
    if (self->single) {
        if (self->delegate) self->method->progress(self->delegate, into);
        into->strategy = self->formula->clauses ? self->single->name : "simplify";
        return;
    }
    const ws_record *leader = &self->runners[0].record;
    uint64_t flips = 0, restarts = 0;
    for (unsigned i = 0; i < self->settings.threads; i++) {
        const ws_record *own = &self->runners[i].record;
        if (own->values && own->unsatisfied < leader->unsatisfied) leader = own;
        flips += own->flips;
        restarts += own->restarts;
    }
    ws_record_progress(leader, into);
    into->total_flips = flips;
    into->restarts = restarts;
    into->strategy = leader->best_rule ? leader->best_rule->name : NULL;
}

static const ws_method method = {create, destroy, prepare, run, progress};

const ws_rule ws_auto_rule = {
    .name = "auto",
    .start = WS_START_RANDOM,
    .simplifies = true,
    .method = &method,
};
