#include "cnf/propagated_start.h"

#include <string.h>

#include "base/memory.h"
#include "cnf/index.h"
#include "cnf/reduce.h"

/* The literals of a clause that propagation has not yet struck out. */
typedef struct {
    uint32_t count;
    int32_t combined; /* by exclusive or, so that the last one is known without a search */
} open_literals;

struct ws_propagated_start {
    const ws_formula *formula; /* the given one, or `reduced` */
    ws_formula *reduced;
    const ws_settings *settings;
    ws_index index;
    ws_pool pool;
    open_literals *open; /* by clause */
    uint8_t *is_assigned;
    uint32_t *trail; /* the assigned variables */
    uint32_t assigned, propagated;
};

void ws_propagated_start_free(ws_propagated_start *self) {
    if (!self) return;
    ws_pool_free(&self->pool);
    ws_index_free(&self->index);
    ws_formula_free(self->reduced);
    ws_free(self);
}

static ws_status set_up(ws_propagated_start *self, bool may_repeat) {
    const ws_settings *settings = self->settings;
    ws_status status =
        ws_reduce(self->formula, NULL, 0, may_repeat, settings->stop, &self->reduced);
    if (status != WS_OK) return status;
    if (self->reduced) self->formula = self->reduced;
    self->open = ws_take(&self->pool, self->formula->clauses, sizeof *self->open);
    self->is_assigned = ws_take(&self->pool, (size_t)self->formula->variables + 1, 1);
    self->trail = ws_take(&self->pool, self->formula->variables, sizeof *self->trail);
    if (self->pool.failed) return WS_NO_MEMORY;
    return ws_index_build(&self->index, self->formula, WS_UNPADDED, settings->setup_threads,
                          settings->stop);
}

ws_status ws_propagated_start_new(const ws_formula *formula, bool may_repeat,
                                  const ws_settings *settings, ws_propagated_start **start) {
    ws_propagated_start *self = ws_allocate(1, sizeof *self);
    if (!self) return WS_NO_MEMORY;
    *self = (ws_propagated_start){formula, .settings = settings};
    ws_status status = set_up(self, may_repeat);
    if (status == WS_OK)
        *start = self;
    else
        ws_propagated_start_free(self);
    return status;
}

/* An unassigned variable is assigned the value that it has. */
static void decide(ws_propagated_start *self, uint32_t variable) {
    if (self->is_assigned[variable]) return;
    self->is_assigned[variable] = true;
    self->trail[self->assigned++] = variable;
}

/* Makes the literal true, unless its variable is assigned. */
static void force(ws_propagated_start *self, int32_t literal, uint8_t *values) {
    if (self->is_assigned[ws_variable(literal)]) return;
    ws_make_true(values, literal);
    decide(self, ws_variable(literal));
}

static ws_status propagate(ws_propagated_start *self, uint8_t *values) {
    while (self->propagated < self->assigned) {
        if (ws_stop_requested(self->settings->stop)) return WS_STOPPED;
        int32_t variable = (int32_t)self->trail[self->propagated++];
        int32_t false_literal = values[variable] ? -variable : variable;
        ws_row row = ws_row_at(&self->index, ws_code(false_literal));
        for (const uint32_t *clause = row.begin; clause < row.end; clause++) {
            open_literals *open = &self->open[*clause];
            open->count--;
            open->combined ^= false_literal;
            if (open->count == 1) force(self, open->combined, values);
        }
    }
    return WS_OK;
}

ws_status ws_propagate_start(ws_propagated_start *self, uint8_t *values) {
    const ws_formula *formula = self->formula;
    const ws_settings *settings = self->settings;
    memset(self->is_assigned, 0, (size_t)formula->variables + 1);
    self->assigned = self->propagated = 0;
    for (size_t i = 0; i < settings->phase_count; i++) {
        uint32_t variable = ws_variable(settings->phases[i]);
        if (variable <= formula->variables) decide(self, variable);
    }
    for (uint32_t index = 0; index < formula->clauses; index++) {
        ws_clause clause = ws_clause_at(formula, index);
        int32_t combined = 0;
        for (uint32_t i = 0; i < clause.width; i++) combined ^= clause.literals[i];
        self->open[index] = (open_literals){clause.width, combined};
        if (clause.width == 1) force(self, combined, values);
    }
    ws_status status = propagate(self, values);
    for (uint32_t variable = 1; variable <= formula->variables && status == WS_OK; variable++) {
        decide(self, variable);
        status = propagate(self, values);
    }
    return status;
}
