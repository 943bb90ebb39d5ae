#include "rules/schedule.h"

#include "rules/rules.h"
#include "survey/beliefs.h"

enum { FIRST_WORK = 50000, GROWTH = 8, FLIPS_PER_STEP = 256 };
enum { SWEEPS = 12 }; /* of belief propagation for each guess; more were hardly ever of use */

typedef struct {
    ws_subwalk *subwalk;
    uint64_t turn_end;     /* in work */
    uint64_t earlier_work; /* of its earlier tries and its sweeps */
    uint64_t restarts;
    uint32_t earlier_best; /* its fewest unsatisfied clauses when its latest turn began */
    ws_beliefs *beliefs;
    unsigned sweeps_left;
} strategy_state;

/* Each thread follows the whole schedule, so that its seed repeats its search. */
typedef struct {
    ws_best best;
    const ws_formula *formula;
    const ws_briefing *briefing;
    const ws_strategy *strategies;
    unsigned count, current, leader_turns;
    strategy_state states[WS_MOST_STRATEGIES];
    ws_start constant; /* the result of better_constant; WS_START_COUNT until that is needed */
    ws_random guesses;
    uint8_t *start;     /* the start of a try under WS_MIRRORED or WS_BELIEVED */
    uint64_t turn_work; /* in this round */
    bool is_in_turn;
} schedule;

void ws_schedule_destroy(void *stored) {
    schedule *self = stored;
    for (unsigned i = 0; i < self->count; i++) {
        ws_beliefs_free(self->states[i].beliefs);
        ws_subwalk_free(self->states[i].subwalk);
    }
    ws_best_free(&self->best);
    ws_free(self->start);
    ws_free(self);
}

/* All false or all true, whichever satisfies more clauses. Formulas that encode choices of one
 * value among many have few true variables. */
static ws_start better_constant(const ws_formula *formula, const int *stop) {
    int64_t lead_of_true = 0;
    for (uint32_t index = 0; index < formula->clauses && !ws_stop_requested(stop); index++) {
        ws_clause clause = ws_clause_at(formula, index);
        uint32_t positive = 0;
        for (uint32_t i = 0; i < clause.width; i++) positive += clause.literals[i] > 0;
        /* Signs are unpredictable, so this loop adds truth values. */
        lead_of_true += (positive == clause.width) - !positive;
    }
    return lead_of_true > 0 ? WS_START_TRUE : WS_START_FALSE;
}

static ws_opening next_opening(const schedule *self) {
    const ws_strategy *plan = &self->strategies[self->current];
    unsigned count = 0;
    while (count < WS_COUNT(plan->openings) && plan->openings[count]) count++;
    return count ? plan->openings[self->states[self->current].restarts % count] : WS_AT_RANDOM;
}

static ws_start start_of(schedule *self) {
    ws_opening opening = next_opening(self);
    ws_start given = (ws_start)self->best.settings->init;
    if (opening == WS_AT_RANDOM || given != WS_START_RANDOM) return given;
    if (opening == WS_PROPAGATED) return WS_START_PROPAGATE;
    if (self->constant == WS_START_COUNT)
        self->constant = better_constant(self->formula, self->best.settings->stop);
    return self->constant;
}

/* The shape of the current strategy's formula. */
static const ws_shape *shape_of(const schedule *self) {
    bool is_on_original = self->strategies[self->current].is_on_original;
    return is_on_original ? &self->briefing->original_shape : &self->briefing->shape;
}

/* The length of the current strategy's tries, in flips. The user's `restart` may shorten it. */
static uint64_t try_length(const schedule *self) {
    double per_variable = self->strategies[self->current].try_length;
    uint64_t own = WS_NO_LIMIT;
    if (per_variable) own = ws_max(1, (uint64_t)(per_variable * shape_of(self)->variables));
    return ws_min(own, self->best.settings->restart);
}

static ws_status begin_strategy(schedule *self) {
    const ws_strategy *plan = &self->strategies[self->current];
    const ws_formula *formula = plan->is_on_original ? self->briefing->original : self->formula;
    ws_settings settings = ws_settings_under(self->best.settings, plan->rule, formula);
    if (plan->is_on_original) settings.assumption_count = self->briefing->original_assumption_count;
    settings.init = start_of(self);
    settings.restart = plan->later_start == WS_AS_USUAL ? try_length(self) : WS_NO_LIMIT;
    for (unsigned i = 0; plan->parameters && i < plan->rule->parameter_count; i++)
        settings.parameters[i] = plan->parameters[i];
    return ws_subwalk_new(formula, &settings, &self->best, &self->states[self->current].subwalk);
}

static ws_status begin_turn(schedule *self) {
    const ws_strategy *plan = &self->strategies[self->current];
    strategy_state *own = &self->states[self->current];
    ws_status status = WS_RUNNING;
    if (!own->subwalk) {
        status = begin_strategy(self);
    } else if (plan->restarts && own->subwalk->walker->walk.best_unsatisfied == own->earlier_best) {
        own->turn_end = 0;
        own->restarts++;
        status = ws_subwalk_restart(own->subwalk, start_of(self), NULL);
    }
    if (status != WS_RUNNING) return status;
    own->earlier_best = own->subwalk->walker->walk.best_unsatisfied;
    bool is_leading = own->earlier_best == self->best.unsatisfied;
    own->turn_end += self->turn_work * (plan->turns + (is_leading ? self->leader_turns : 0));
    self->is_in_turn = true;
    return WS_RUNNING;
}

/* Begins a try from `self->start`. Resetting the engine reads the whole formula, which counts as
 * work. */
static ws_status begin_try(schedule *self, strategy_state *own) {
    own->earlier_work +=
        ws_subwalk_work(own->subwalk, shape_of(self)) + 2 * (uint64_t)self->formula->size;
    own->restarts++;
    return ws_subwalk_restart(own->subwalk, WS_START_TRUE, self->start);
}

static ws_status end_try(schedule *self, strategy_state *own) {
    bool mirrors = self->strategies[self->current].later_start == WS_MIRRORED;
    size_t count = (size_t)self->formula->variables + 1;
    if (!self->start) self->start = ws_allocate(count, 1);
    if (!self->start) return WS_NO_MEMORY;
    if (mirrors) {
        for (size_t i = 0; i < count; i++)
            self->start[i] = own->subwalk->walker->walk.values[i] ^ 1;
        return begin_try(self, own);
    }
    if (!own->beliefs)
        own->beliefs = ws_beliefs_new(own->subwalk->problem.formula, self->best.settings);
    if (!own->beliefs) return WS_NO_MEMORY;
    ws_beliefs_guess(own->beliefs, &self->guesses);
    own->sweeps_left = SWEEPS;
    return WS_RUNNING;
}

static ws_status sweep(schedule *self, strategy_state *own) {
    own->earlier_work += ws_beliefs_sweep(own->beliefs);
    if (own->beliefs->layout.has_stopped) return WS_STOPPED;
    own->sweeps_left--;
    if (own->sweeps_left) return WS_RUNNING;
    memcpy(self->start, own->subwalk->walker->walk.values, (size_t)self->formula->variables + 1);
    ws_beliefs_round(own->beliefs, self->start);
    return begin_try(self, own);
}

static ws_status take_turn(schedule *self, strategy_state *own) {
    if (own->sweeps_left) return sweep(self, own);
    /* A strategy with long turns takes longer batches, since overshooting its turn matters less. */
    uint64_t flips = FLIPS_PER_STEP * (1 + self->strategies[self->current].turns / 8);
    if (self->strategies[self->current].later_start != WS_AS_USUAL)
        flips = ws_min(flips, try_length(self) - own->subwalk->walker->flips);
    return flips ? ws_subwalk_advance(own->subwalk, self->best.flips + flips) : end_try(self, own);
}

ws_status ws_schedule_step(void *stored) {
    schedule *self = stored;
    ws_status status = ws_best_status(&self->best);
    if (status != WS_RUNNING) return status;
    if (!self->is_in_turn) return begin_turn(self);
    strategy_state *own = &self->states[self->current];
    if (own->earlier_work + ws_subwalk_work(own->subwalk, shape_of(self)) < own->turn_end)
        return take_turn(self, own);
    self->is_in_turn = false;
    self->current++;
    if (self->current == self->count) {
        self->current = 0;
        self->turn_work += self->turn_work / GROWTH;
    }
    return WS_RUNNING;
}

ws_status ws_schedule_begin(void **stored, const ws_entry *entry, const ws_strategy *strategies,
                            unsigned count, unsigned leader_turns) {
    WS_ASSERT(count && count <= WS_MOST_STRATEGIES);
    schedule *self = *stored = ws_allocate(1, sizeof *self);
    if (!self) return WS_NO_MEMORY;
    *self = (schedule){.formula = entry->problem->given,
                       .briefing = entry->context,
                       .strategies = strategies,
                       .count = count,
                       .leader_turns = leader_turns,
                       .constant = WS_START_COUNT,
                       .guesses = ws_random_new(entry->seed, WS_STREAM_BELIEFS),
                       .turn_work = FIRST_WORK + 2 * (uint64_t)entry->problem->given->size};
    ws_status status = ws_best_init(&self->best, entry);
    /* The first turn begins at once, which tests whether the start is a model. */
    return status == WS_OK ? begin_turn(self) : status;
}

void ws_schedule_report(void *stored, ws_progress *into) {
    schedule *self = stored;
    ws_best_report(&self->best, into);
    if (self->count == 1 || !self->best.finder) return;
    for (unsigned i = 0; i < self->count; i++) {
        if (self->states[i].subwalk != self->best.finder) continue;
        const ws_strategy *plan = &self->strategies[i];
        ws_later_start start = self->states[i].restarts ? plan->later_start : WS_AS_USUAL;
        if (start == WS_MIRRORED)
            into->strategy = "mirror";
        else if (start == WS_BELIEVED)
            into->strategy = "belief";
        else
            into->strategy = plan->name ? plan->name : plan->rule->name;
        into->is_of_original = plan->is_on_original;
    }
}
