#include "simplify/simplify.h"

#include "simplify/database.h"

/* Real formulas need a few visits per literal. A variable that is in many clauses, and is tried
 * again and again, can need quadratically many; then simplifying ends early. */
enum { MOST_WORK_PER_LITERAL = 100, LEAST_WORK = 100000 };

void ws_simplified_free(ws_simplified *self) {
    ws_formula_free(self->formula);
    ws_formula_free(self->removed);
}

void ws_extend(const ws_simplified *self, uint8_t *values) {
    for (uint32_t index = self->removed->clauses; index--;) {
        ws_clause clause = ws_clause_at(self->removed, index);
        WS_ASSERT(clause.width > 0);
        if (!ws_true_count(clause, values)) ws_make_true(values, clause.literals[0]);
    }
}

static ws_status eliminate_all(ws_database *database) {
    uint64_t most_work = LEAST_WORK + MOST_WORK_PER_LITERAL * (uint64_t)database->clauses->size;
    uint8_t *marks = ws_take(&database->pool, ws_code_count(database->clauses->variables), 1);
    ws_status status = marks ? WS_OK : WS_NO_MEMORY;
    while (status == WS_OK && database->queued && database->work < most_work) {
        if (ws_stop_requested(database->stop)) return WS_STOPPED;
        status = ws_eliminate(database, marks, ws_next_variable(database));
    }
    return status;
}

static ws_status copy_the_rest(ws_database *database, ws_formula *into) {
    ws_status status = WS_OK;
    into->variables = database->clauses->variables;
    for (uint32_t index = 0; index < database->clauses->clauses && status == WS_OK; index++) {
        if (ws_stop_requested(database->stop)) return WS_STOPPED;
        WS_ASSERT(database->widths[index] != 1);
        if (database->widths[index]) status = ws_copy_clause(database, index, 0, into);
    }
    return status;
}

ws_status ws_simplify(const ws_formula *formula, const ws_settings *settings, ws_simplified *self) {
    *self = (ws_simplified){ws_formula_new(), ws_formula_new()};
    if (!self->formula || !self->removed) return WS_NO_MEMORY;
    ws_database database;
    ws_status status = ws_database_init(&database, formula, settings, self->removed);
    if (status == WS_OK) status = eliminate_all(&database);
    if (status == WS_OK) status = copy_the_rest(&database, self->formula);
    WS_ASSERT(self->formula->clauses <= formula->clauses && self->formula->size <= formula->size);
    ws_database_free(&database);
    if (status == WS_REFUTED || status == WS_TOO_LARGE) return WS_GAVE_UP;
    return status;
}
