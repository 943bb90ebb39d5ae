#include "cnf/reduce.h"

#include "base/memory.h"

/* Marks on a literal's code. */
enum { FIXED_TRUE = 1, IN_CLAUSE = 2 };
enum { PAIRWISE_WIDTH = 8 };

/* Writes the literals that stay, and returns their number, or WS_NONE if the clause goes. */
static uint32_t reduce_clause(ws_clause clause, uint8_t *marks, bool drops_repeats, int32_t *kept) {
    uint32_t width = 0;
    bool satisfied = false;
    for (uint32_t i = 0; i < clause.width && !satisfied; i++) {
        uint32_t code = ws_code(clause.literals[i]);
        satisfied = (marks[code] & FIXED_TRUE) || (marks[code ^ 1] & IN_CLAUSE);
        if (marks[code] || marks[code ^ 1]) continue;
        if (drops_repeats) marks[code] = IN_CLAUSE;
        kept[width++] = clause.literals[i];
    }
    for (uint32_t i = 0; drops_repeats && i < width; i++) marks[ws_code(kept[i])] = 0;
    return satisfied ? WS_NONE : width;
}

/* True only if no clause has a variable twice. This test spares most formulas of short clauses the
 * copy. */
static bool surely_has_no_repeats(const ws_formula *formula, const int *stop) {
    if (formula->max_width > PAIRWISE_WIDTH) return false;
    for (uint32_t index = 0; index < formula->clauses; index++) {
        ws_clause clause = ws_clause_at(formula, index);
        bool repeats = false;
        for (uint32_t i = 1; i < clause.width; i++)
            for (uint32_t j = 0; j < i; j++)
                repeats |= ws_variable(clause.literals[i]) == ws_variable(clause.literals[j]);
        if (repeats || ws_stop_requested(stop)) return false;
    }
    return true;
}

static ws_status copy_reduced(const ws_formula *formula, uint8_t *marks, bool drops_repeats,
                              const int *stop, ws_formula *copy) {
    ws_status status = ws_formula_reserve(copy, formula->size);
    copy->variables = formula->variables;
    for (uint32_t index = 0; index < formula->clauses && status == WS_OK; index++) {
        if (ws_stop_requested(stop)) return WS_STOPPED;
        uint32_t width = reduce_clause(ws_clause_at(formula, index), marks, drops_repeats,
                                       copy->literals + copy->size);
        if (width != WS_NONE) status = ws_formula_close_clause(copy, width);
    }
    return status;
}

ws_status ws_reduce(const ws_formula *formula, const int32_t *fixed, size_t fixed_count,
                    bool drops_repeats, const int *stop, ws_formula **reduced) {
    *reduced = NULL;
    if (!fixed_count && (!drops_repeats || surely_has_no_repeats(formula, stop))) return WS_OK;
    uint8_t *marks = ws_allocate(ws_code_count(formula->variables), 1);
    ws_formula *copy = ws_formula_new();
    ws_status status = WS_NO_MEMORY;
    if (marks && copy) {
        for (size_t i = 0; i < fixed_count; i++)
            if (ws_variable(fixed[i]) <= formula->variables) marks[ws_code(fixed[i])] = FIXED_TRUE;
        status = copy_reduced(formula, marks, drops_repeats, stop, copy);
    }
    ws_free(marks);
    if (status == WS_OK && copy->size != formula->size)
        *reduced = copy;
    else
        ws_formula_free(copy);
    return status;
}
