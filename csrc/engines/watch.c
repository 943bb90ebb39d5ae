/* The watch engine's set-up. watch.h explains the idea. */
#include "engines/watch.h"

#include <string.h>

#include "base/parallel.h"

enum { AHEAD = 48 };

static uint32_t run(void *state, const ws_problem *problem, ws_walk *walk, uint32_t flips) {
    return problem->rule->loops->watch(state, problem, walk, flips);
}

static void *create(const ws_problem *problem, ws_pool *pool) {
    const ws_formula *formula = problem->formula;
    WS_ASSERT(problem->is_uniform && problem->engines[1]);
    ws_watch *self = ws_take(pool, 1, sizeof *self);
    if (!self) return NULL;
    self->formula = *formula;
    self->first = ws_take(pool, (size_t)formula->variables + 1, sizeof *self->first);
    self->next = ws_take(pool, formula->clauses, sizeof *self->next);
    self->list = ws_list_new(pool, formula->clauses);
    return self;
}

typedef struct {
    ws_watch *engine;
    const int *stop;
    unsigned parts;
    bool stopped[2];
} reset_job;

/* Reading the literals is most of a reset, so threads share it. Until reset links a clause into a
 * list, its entry in `next` holds the variable that it will watch, or 0 if it is unsatisfied. */
static void find_true_variables(void *context, unsigned part) {
    reset_job *job = context;
    const ws_watch self = *job->engine;
    uint32_t end = ws_part_start(&self.formula, part + 1, job->parts);
    for (uint32_t clause = ws_part_start(&self.formula, part, job->parts); clause < end; clause++) {
        if (ws_stop_requested(job->stop)) {
            job->stopped[part] = true;
            return;
        }
        self.next[clause] =
            ws_variable(ws_true_literal(ws_clause_at(&self.formula, clause), self.values));
    }
}

static uint32_t reset(void *stored, const ws_problem *problem, const uint8_t *values) {
    ((ws_watch *)stored)->values = values;
    reset_job job = {stored,
                     problem->settings.stop,
                     ws_part_count(problem->formula, problem->settings.setup_threads),
                     {0}};
    ws_parallel(job.parts, find_true_variables, &job);
    if (job.stopped[0] || job.stopped[1]) return WS_NONE;

    ws_watch self = *(ws_watch *)stored;
    self.list.length = 0;
    memset(self.first, 0, ((size_t)self.formula.variables + 1) * sizeof *self.first);
    for (uint32_t clause = 0; clause < self.formula.clauses; clause++) {
        if (ws_stop_requested(job.stop)) return WS_NONE;
        if (clause + AHEAD < self.formula.clauses)
            WS_PREFETCH(self.first + self.next[clause + AHEAD]);
        if (self.next[clause])
            add_watch(&self, clause, (int32_t)self.next[clause]);
        else
            ws_list_add_if(&self.list, clause, true);
    }
    uint64_t work = problem->settings.overrides ? problem->settings.overrides->watch_work : 0;
    self.work_left = (int64_t)(work ? work : 2 * (uint64_t)self.formula.size);
    *(ws_watch *)stored = self;
    return (uint32_t)self.list.length;
}

static uint32_t count_unsatisfied(const void *stored) {
    const ws_watch *self = stored;
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->list.length; i++)
        count +=
            !ws_true_literal(ws_clause_at(&self->formula, self->list.clauses[i]), self->values);
    return count;
}

const ws_engine ws_watch_engine = {WS_ENGINE_WATCH, NULL, create, reset, run, count_unsatisfied};
