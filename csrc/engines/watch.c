/* The watch engine, for short walks under the uniform rule, where set-up is most of the cost.
 *
 * There are no occurrence rows. A clause either hangs on one of its true literals, in a linked list
 * of that variable, or is in the lazy list. A flip looks only at the clauses that hung on its
 * variable. Once that has cost about as much as building rows would, the engine hands the walk
 * over: a walk's whole state is its assignment, so its distribution is unchanged. */
#include <string.h>

#include "base/parallel.h"
#include "engines/engines.h"
#include "engines/lazy_list.h"

enum { VISIT_COST = 16 }; /* of reaching a clause, in literals read */

typedef struct {
    ws_formula formula;
    const uint8_t *values;
    uint32_t *first; /* by variable: a clause + 1, or 0 */
    uint32_t *next;  /* by clause, likewise */
    ws_list list;
    int64_t work_left;
} state;

WS_INLINE void hang(state *self, uint32_t clause, int32_t literal) {
    self->next[clause] = self->first[ws_variable(literal)];
    self->first[ws_variable(literal)] = clause + 1;
}

WS_INLINE bool hang_if_satisfied(state *self, uint32_t index) {
    ws_clause clause = ws_clause_at(&self->formula, index);
    int32_t literal = ws_true_literal(clause, self->values);
    self->work_left -= VISIT_COST + clause.width;
    if (literal) hang(self, index, literal);
    return literal;
}

WS_INLINE uint32_t draw_clause(state *self, ws_mode mode, ws_walk *walk, uint32_t *spare_bits) {
    (void)mode;
    if (self->work_left < 0) return WS_NONE;
    while (self->list.length) {
        uint32_t clause =
            ws_list_take(&self->list, ws_draw_below(walk, self->list.length, spare_bits));
        if (!hang_if_satisfied(self, clause)) return clause;
    }
    return WS_NONE;
}

WS_INLINE void flip(state *self, ws_mode mode, uint32_t drawn, int32_t literal) {
    (void)mode;
    uint32_t link = self->first[ws_variable(literal)];
    self->first[ws_variable(literal)] = 0;
    hang(self, drawn, literal);
    while (link) {
        uint32_t clause = link - 1;
        link = self->next[clause];
        ws_list_add_if(&self->list, clause, !hang_if_satisfied(self, clause));
    }
}

#define ENGINE_WITHOUT_BREAKS
#include "engines/flip_loop.h"

static uint32_t run(void *self, const ws_problem *problem, ws_walk *walk, uint32_t flips) {
    return flip_loop(self, problem, walk, flips, (ws_mode){.rule = WS_RULE_UNIFORM});
}

static void *create(const ws_problem *problem, ws_pool *pool) {
    const ws_formula *formula = problem->formula;
    state *self = ws_take(pool, 1, sizeof *self);
    if (!self) return NULL;
    self->formula = *formula;
    self->first = ws_take(pool, (size_t)formula->variables + 1, sizeof *self->first);
    self->next = ws_take(pool, formula->clauses, sizeof *self->next);
    self->list = ws_list_new(pool, formula->clauses);
    return self;
}

typedef struct {
    state *engine;
    const int *stop;
    unsigned parts;
    bool stopped[2];
} survey;

/* Reading the literals is most of a reset, and can be shared. Each clause's link holds the variable
 * that it is to hang on, or 0, until it is hung. */
static void find_true_variables(void *context, unsigned part) {
    survey *job = context;
    const state self = *job->engine;
    uint32_t end = ws_part_start(&self.formula, part + 1, job->parts);
    for (uint32_t clause = ws_part_start(&self.formula, part, job->parts); clause < end; clause++) {
        if (ws_is_raised(job->stop)) {
            job->stopped[part] = true;
            return;
        }
        self.next[clause] =
            ws_variable(ws_true_literal(ws_clause_at(&self.formula, clause), self.values));
    }
}

static uint32_t reset(void *stored, const ws_problem *problem, const uint8_t *values) {
    ((state *)stored)->values = values;
    survey job = {stored,
                  problem->settings.stop,
                  ws_part_count(problem->formula, problem->settings.setup_threads),
                  {0}};
    ws_parallel(job.parts, find_true_variables, &job);
    if (job.stopped[0] || job.stopped[1]) return WS_NONE;

    state self = *(state *)stored;
    self.list.length = 0;
    memset(self.first, 0, ((size_t)self.formula.variables + 1) * sizeof *self.first);
    for (uint32_t clause = 0; clause < self.formula.clauses; clause++) {
        if (ws_is_raised(job.stop)) return WS_NONE;
        if (self.next[clause])
            hang(&self, clause, (int32_t)self.next[clause]);
        else
            ws_list_add_if(&self.list, clause, true);
    }
    uint64_t work = problem->settings.watch_work;
    self.work_left = (int64_t)(work ? work : 2 * (uint64_t)self.formula.size);
    *(state *)stored = self;
    return (uint32_t)self.list.length;
}

static bool is_solved(const void *stored) {
    const state *self = stored;
    for (uint32_t i = 0; i < self->list.length; i++)
        if (!ws_true_literal(ws_clause_at(&self->formula, self->list.clauses[i]), self->values))
            return false;
    return true;
}

static bool holds_true(ws_clause clause, uint32_t variable, const uint8_t *values) {
    for (uint32_t i = 0; i < clause.width; i++)
        if (ws_variable(clause.literals[i]) == variable && ws_is_true(values, clause.literals[i]))
            return true;
    return false;
}

static bool is_consistent(const void *stored, const ws_problem *problem, const uint8_t *values) {
    const state *self = stored;
    uint8_t *places = ws_list_tally(&self->list, problem->formula->clauses);
    bool agrees = places;
    for (uint32_t variable = 1; agrees && variable <= self->formula.variables; variable++)
        for (uint32_t link = self->first[variable]; agrees && link; link = self->next[link - 1])
            agrees = !places[link - 1]++ &&
                     holds_true(ws_clause_at(&self->formula, link - 1), variable, values);
    for (uint32_t clause = 0; agrees && clause < self->formula.clauses; clause++)
        agrees = places[clause] == 1;
    ws_free(places);
    return agrees;
}

const ws_engine ws_watch_engine = {WS_ENGINE_WATCH, NULL,         create, reset, run,
                                   is_solved,       is_consistent};
