#include "simplify/simplify.h"

#include "cnf/reduce.h"

enum { MOST_ROUNDS = 24, LEAST_PROGRESS = 200 /* one clause in so many must go in a round */ };

void ws_simplified_free(ws_simplified *self) {
    ws_formula_free(self->formula);
    ws_formula_free(self->removed);
}

void ws_extend(const ws_simplified *self, uint8_t *values) {
    for (uint32_t index = self->removed->clauses; index--;) {
        ws_clause clause = ws_clause_at(self->removed, index);
        if (!ws_true_count(clause, values)) ws_make_true(values, clause.literals[0]);
    }
}

static ws_status copy_of(const ws_formula *formula, ws_formula **copy) {
    return (*copy = ws_formula_new()) ? ws_formula_extend(*copy, formula) : WS_NO_MEMORY;
}

/* Makes what unit propagation leaves of `formula` the present one, unless it ends in a conflict. */
static ws_status adopt(ws_simplified *self, const ws_formula *formula, const int32_t *assumptions,
                       size_t count, const int *stop) {
    ws_propagator *propagator = ws_propagator_new();
    if (!propagator) return WS_NO_MEMORY;
    ws_status status = ws_can_propagate(formula, count)
                           ? ws_propagate(propagator, formula, assumptions, count, stop)
                           : WS_OK;
    uint32_t units;
    const int32_t *fixed = ws_assigned(propagator, &units);
    ws_formula *rest = NULL;
    if (status == WS_OK) status = ws_reduce(formula, fixed, units, true, stop, &rest);
    if (status == WS_OK && !rest) status = copy_of(formula, &rest);
    for (uint32_t i = 0; i < units && status == WS_OK; i++)
        if (ws_variable(fixed[i]) <= formula->variables)
            status = ws_formula_add(self->removed, fixed + i, NULL, 1, 1);
    ws_propagator_free(propagator);
    ws_formula_free(status == WS_OK ? self->formula : rest);
    if (status == WS_OK) self->formula = rest;
    return status;
}

ws_status ws_simplify(const ws_formula *formula, const ws_settings *settings, ws_simplified *self) {
    *self = (ws_simplified){.removed = ws_formula_new()};
    if (!self->removed) return WS_NO_MEMORY;
    ws_status status =
        adopt(self, formula, settings->assumptions, settings->assumption_count, settings->stop);
    WS_ASSERT(status != WS_REFUTED);
    for (unsigned round = 0; round < MOST_ROUNDS && status == WS_OK; round++) {
        uint32_t clauses = self->formula->clauses, removed = self->removed->clauses;
        ws_formula *smaller = NULL;
        status = ws_eliminate(self->formula, settings->stop, self->removed, &smaller);
        if (status == WS_OK && smaller) status = adopt(self, smaller, NULL, 0, settings->stop);
        ws_formula_free(smaller);
        /* Only plain propagation may answer UNSAT, since only it can name a core. */
        if (status == WS_REFUTED || status == WS_TOO_LARGE) {
            self->removed->clauses = removed;
            return WS_OK;
        }
        if (clauses - self->formula->clauses <= clauses / LEAST_PROGRESS) break;
    }
    return status;
}
