/* The walk with which a warm start begins. Building an index for each solve would cost far more
 * than the few flips that satisfy a new clause, so this walk uses watches that outlive the solve.
 * It gives up once an index would pay. A walk's whole state is its assignment, so another walk can
 * go on from there with the same distribution. */
#include "solve/warm_start.h"

#include "rules/rules.h"
#include "solve/watches.h"

enum { VISITS_PER_STEP = 1 << 12 };
enum { ASSUMED = 1, OFFERED = 2 }; /* marks on a variable */

typedef struct {
    ws_problem *problem;
    ws_watches *watches;
    ws_pool pool;
    ws_walk walk; /* its trail has the flips since the best assignment */
    uint64_t seed, flips, max_flips;
    uint64_t swept; /* the listed clauses that sweeps have visited so far */
    uint8_t *marks, *best_values;
    int32_t *literals; /* room for a clause */
    bool has_values;
} warm_walk;

bool ws_can_start_warm(const ws_settings *settings) {
    const ws_flip_loops *loops = settings->definition->loops;
    bool is_plain = loops && loops->sees <= WS_BREAKS && !settings->simplify;
    bool has_fitting_rule = is_plain || settings->definition == &ws_auto_rule;
    bool has_earlier_solve = settings->watches && settings->resume;
    bool is_one_walk = settings->threads == 1 && settings->restart == WS_NO_LIMIT;
    return has_fitting_rule && has_earlier_solve && is_one_walk && !settings->overrides;
}

bool ws_is_warm(const ws_settings *settings, const ws_formula *formula) {
    enum { FEW_CLAUSES = 10000 };
    return ws_can_start_warm(settings) &&
           formula->clauses - settings->watches->clauses < FEW_CLAUSES;
}

static void destroy(void *stored) {
    ws_pool_free(&((warm_walk *)stored)->pool);
    ws_free(stored);
}

static ws_status begin(void **stored, const ws_entry *entry) {
    warm_walk *self = *stored = ws_allocate(1, sizeof *self);
    if (!self) return WS_NO_MEMORY;
    ws_problem *problem = entry->problem;
    const ws_settings *settings = &problem->settings;
    WS_ASSERT(problem->rule->loops && settings->watches && settings->resume);
    uint32_t variables = problem->given->variables, width = problem->given->max_width;
    uint64_t worthwhile_flips = 3 + variables / (problem->is_uniform ? 4 : 16);
    *self = (warm_walk){problem, settings->watches, .seed = entry->seed,
                        .max_flips = ws_min(entry->max_flips, worthwhile_flips)};
    self->walk.choices = ws_random_new(entry->seed, WS_STREAM_WARM_START);
    self->walk.breaks = ws_take(&self->pool, width, sizeof(uint32_t));
    self->walk.sums = ws_take(&self->pool, width, sizeof(double));
    self->walk.trail =
        ws_take(&self->pool, problem->is_uniform ? 0 : worthwhile_flips, sizeof(uint32_t));
    self->literals = ws_take(&self->pool, width, sizeof(int32_t));
    self->marks = ws_take(&self->pool, (size_t)variables + 1, 1);
    self->best_values = ws_take(&self->pool, (size_t)variables + 1, 1);
    if (self->pool.failed) return WS_NO_MEMORY;
    if (ws_problem_tabulate(problem) != WS_OK) return WS_NO_MEMORY;
    for (size_t i = 0; i < settings->assumption_count; i++)
        if (ws_variable(settings->assumptions[i]) <= variables)
            self->marks[ws_variable(settings->assumptions[i])] = ASSUMED;
    ws_assign_start(settings, true, &self->walk.choices, self->best_values, variables);
    ws_status status =
        ws_watches_update(self->watches, problem->given, self->best_values, settings->stop);
    self->walk.best_unsatisfied = self->watches->listed;
    self->has_values = status == WS_OK;
    return self->has_values ? WS_RUNNING : status;
}

/* The rule sees the clause as ws_reduce would leave it: without assumed variables and, if the rule
 * counts breaks, without repeats. Some literal remains, since propagation has refuted any clause
 * that the assumptions alone falsify. */
static uint32_t choose_variable(warm_walk *self, ws_clause clause) {
    const ws_problem *problem = self->problem;
    WS_ASSERT(!ws_true_count(clause, self->watches->values));
    uint32_t width = 0;
    for (uint32_t i = 0; i < clause.width; i++) {
        int32_t literal = clause.literals[i];
        if (self->marks[ws_variable(literal)]) continue;
        self->literals[width++] = literal;
        if (problem->is_uniform) continue;
        self->marks[ws_variable(literal)] = OFFERED;
        self->walk.breaks[width - 1] = ws_watches_breaks(self->watches, problem->given, literal);
    }
    for (uint32_t i = 0; i < width; i++) self->marks[ws_variable(self->literals[i])] = 0;
    WS_ASSERT(width > 0);
    uint32_t bits = (uint32_t)ws_word(&self->walk.choices);
    uint32_t position = problem->rule->loops->choose(problem->table, &self->walk, width, bits);
    WS_ASSERT(position < width);
    return ws_variable(self->literals[position]);
}

static void note_flip(warm_walk *self, uint32_t variable) {
    ws_walk *walk = &self->walk;
    self->swept += self->watches->listed;
    ws_watches_sweep(self->watches, self->problem->given);
    WS_ASSERT(walk->trail_length < self->max_flips);
    walk->trail[walk->trail_length++] = variable;
    if (self->watches->listed >= walk->best_unsatisfied) return;
    walk->best_unsatisfied = self->watches->listed;
    while (walk->trail_length) self->best_values[walk->trail[--walk->trail_length]] ^= 1;
    WS_ASSERT(self->best_values[variable] == self->watches->values[variable]);
}

static ws_status flip(warm_walk *self) {
    const ws_formula *formula = self->problem->given;
    ws_watches *watches = self->watches;
    uint32_t slot;
    do {
        if (!watches->listed) return WS_SOLVED;
        slot = ws_below(&self->walk.choices, watches->listed);
    } while (ws_watches_unlist(watches, formula, slot));
    if (self->flips == self->max_flips || self->swept > formula->size) return WS_GAVE_UP;
    if (ws_stop_requested(self->problem->settings.stop)) return WS_STOPPED;
    uint32_t variable = choose_variable(self, ws_clause_at(formula, watches->list[slot]));
    ws_watches_flip(watches, formula, variable);
    bool is_satisfied = ws_watches_unlist(watches, formula, slot);
    WS_ASSERT(is_satisfied); /* the flip has left the drawn clause in its slot */
    if (!self->problem->is_uniform) note_flip(self, variable);
    self->flips++;
    return WS_RUNNING;
}

static ws_status step(void *stored) {
    warm_walk *self = stored;
    ws_status status = WS_RUNNING;
    for (uint64_t end = self->watches->visits + VISITS_PER_STEP;
         status == WS_RUNNING && self->watches->visits < end;)
        status = flip(self);
    return status;
}

static uint64_t flips(const void *self) { return ((const warm_walk *)self)->flips; }

static void report(void *stored, ws_progress *into) {
    warm_walk *self = stored;
    if (!self->has_values) return;
    *into = (ws_progress){.seed = self->seed,
                          .flips = self->flips,
                          .variables = self->problem->given->variables,
                          .values = self->watches->values,
                          .best_values = self->problem->is_uniform ? NULL : self->best_values,
                          .best_unsatisfied = self->walk.best_unsatisfied};
}

const ws_racer ws_warm_racer = {begin, step, flips, report, destroy, .runs_alone = true};
