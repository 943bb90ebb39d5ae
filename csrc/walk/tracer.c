/* The number of unsatisfied clauses after each flip of a race's first walker. Some engines can find
 * that number only by going through a list, so the tracer counts each clause's true literals
 * itself, and leaves the walk as it is. */
#include "base/parallel.h"
#include "walk/race.h"

struct ws_tracer {
    ws_race *race;
    const ws_walker *walker;
    ws_index index;        /* of the formula as it was given */
    uint32_t *true_counts; /* by clause */
    uint32_t unsatisfied;
};

static void recount(ws_tracer *self) {
    const ws_formula *formula = self->race->problem.given;
    self->unsatisfied = 0;
    for (uint32_t clause = 0; clause < formula->clauses; clause++) {
        uint32_t count = ws_true_count(ws_clause_at(formula, clause), self->walker->walk.values);
        self->true_counts[clause] = count;
        if (!count) self->unsatisfied++;
    }
}

ws_tracer *ws_tracer_new(ws_race *race) {
    WS_ASSERT(race->racer == &ws_plain_racer && race->threads[0].status == WS_RUNNING);
    const ws_formula *formula = race->problem.given;
    ws_tracer *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    self->race = race;
    self->walker = race->threads[0].state;
    self->true_counts = ws_allocate(formula->clauses, sizeof *self->true_counts);
    if (!self->true_counts ||
        ws_index_build(&self->index, formula, WS_UNPADDED, 1, NULL) != WS_OK) {
        ws_tracer_free(self);
        return NULL;
    }
    recount(self);
    return self;
}

void ws_tracer_free(ws_tracer *self) {
    if (!self) return;
    ws_index_free(&self->index);
    ws_free(self->true_counts);
    ws_free(self);
}

uint32_t ws_tracer_unsatisfied(const ws_tracer *self) { return self->unsatisfied; }

/* The variable of a choice that ws_race_log has written, or 0 if none was flipped. */
static uint32_t flipped_variable(const ws_problem *problem, const uint32_t choice[2]) {
    if (problem->rule->engine) return choice[0];
    return ws_variable(ws_clause_at(problem->formula, choice[0]).literals[choice[1]]);
}

static void follow_flip(ws_tracer *self, uint32_t variable) {
    int32_t literal = (int32_t)variable;
    uint32_t true_code = ws_code(self->walker->walk.values[variable] ? literal : -literal);
    ws_row gaining = ws_row_at(&self->index, true_code);
    for (const uint32_t *clause = gaining.begin; clause < gaining.end; clause++)
        self->unsatisfied -= ++self->true_counts[*clause] == 1;
    ws_row losing = ws_row_at(&self->index, true_code ^ 1);
    for (const uint32_t *clause = losing.begin; clause < losing.end; clause++)
        self->unsatisfied += --self->true_counts[*clause] == 0;
}

ws_status ws_tracer_run(ws_tracer *self, uint32_t *counts, uint32_t flips, double seconds) {
    const ws_walker *walker = self->walker;
    double end = ws_now() + seconds;
    ws_status status = WS_RUNNING;
    for (uint32_t made = 0; made < flips && status == WS_RUNNING; made++) {
        uint64_t flips_before = walker->flips;
        uint64_t restarts_before = walker->restarts;
        uint32_t choice[2];
        status = ws_race_log(self->race, choice, 1);
        if (walker->flips == flips_before) break; /* the walk has ended */
        uint32_t variable = flipped_variable(&self->race->problem, choice);
        if (walker->restarts != restarts_before)
            recount(self);
        else if (variable)
            follow_flip(self, variable);
        counts[made] = self->unsatisfied;
        if (ws_now() >= end) break;
    }
    return status;
}
