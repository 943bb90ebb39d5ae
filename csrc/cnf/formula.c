#include "cnf/formula.h"

#include <string.h>

#include "base/memory.h"

ws_formula *ws_formula_new(void) {
    ws_formula *formula = ws_allocate(1, sizeof *formula);
    if (formula && ws_formula_reserve(formula, 64) != WS_OK) {
        ws_free(formula);
        return NULL;
    }
    return formula;
}

void ws_formula_free(ws_formula *formula) {
    if (!formula) return;
    ws_free(formula->literals);
    ws_free(formula->starts);
    ws_free(formula);
}

void ws_formula_clear(ws_formula *formula) {
    ws_free(formula->starts);
    *formula =
        (ws_formula){.literals = formula->literals, .literal_capacity = formula->literal_capacity};
}

static size_t next_capacity(size_t capacity, size_t needed) {
    return ws_min(ws_max(needed, capacity + capacity / 2), (size_t)WS_MAX_SIZE + 1);
}

ws_status ws_formula_reserve(ws_formula *formula, size_t more_literals) {
    if (more_literals > WS_MAX_SIZE - formula->size) return WS_TOO_LARGE;
    size_t needed = formula->size + more_literals;
    if (needed <= formula->literal_capacity) return WS_OK;
    size_t capacity = next_capacity(formula->literal_capacity, needed);
    int32_t *grown = ws_grow(formula->literals, capacity, sizeof *grown);
    if (!grown) return WS_NO_MEMORY;
    formula->literals = grown;
    formula->literal_capacity = capacity;
    return WS_OK;
}

/* Makes room for more clauses, all of `width` literals or, with WS_NONE, of any. */
static ws_status reserve_clauses(ws_formula *formula, size_t clauses, uint32_t width) {
    if (clauses > WS_MAX_SIZE - formula->clauses) return WS_TOO_LARGE;
    bool stays_uniform = width != WS_NONE && (!formula->clauses || width == formula->max_width);
    if (!clauses || (!formula->starts && stays_uniform)) return WS_OK;
    size_t needed = formula->clauses + clauses + 1;
    if (needed <= formula->start_capacity) return WS_OK;
    size_t capacity = next_capacity(formula->start_capacity, needed);
    uint32_t *grown = ws_grow(formula->starts, capacity, sizeof *grown);
    if (!grown) return WS_NO_MEMORY;
    if (!formula->starts)
        for (uint32_t i = 0; i <= formula->clauses; i++) grown[i] = i * formula->max_width;
    formula->starts = grown;
    formula->start_capacity = capacity;
    return WS_OK;
}

WS_INLINE bool is_unit(const int32_t *literals, uint32_t width) {
    for (uint32_t i = 1; i < width; i++)
        if (literals[i] != literals[0]) return false;
    return width > 0;
}

static void close_reserved(ws_formula *formula, uint32_t width, size_t clauses) {
    if (!clauses) return;
    uint32_t end = formula->size;
    uint32_t *starts = formula->starts ? formula->starts + formula->clauses : NULL;
    bool has_unit = false;
    for (size_t i = 1; i <= clauses; i++) {
        has_unit |= is_unit(formula->literals + end, width);
        end += width;
        if (starts) starts[i] = end;
    }
    formula->has_unit_clause |= has_unit;
    formula->has_empty_clause |= !width;
    formula->max_width = (uint32_t)ws_max(formula->max_width, width);
    formula->clauses += (uint32_t)clauses;
    formula->size = end;
}

ws_status ws_formula_close_clauses(ws_formula *formula, uint32_t width, size_t clauses) {
    ws_status status = reserve_clauses(formula, clauses, width);
    if (status == WS_OK) close_reserved(formula, width, clauses);
    return status;
}

ws_status ws_formula_close_clause(ws_formula *formula, uint32_t width) {
    return ws_formula_close_clauses(formula, width, 1);
}

/* Returns the highest variable minus 1. For the invalid literal 0 that wraps round to UINT32_MAX,
 * so the caller's one range check also catches it. */
static uint32_t copy_literals(int32_t *restrict to, const int32_t *restrict from, size_t count) {
    uint32_t highest = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t below = ws_variable(from[i]) - 1;
        highest = below > highest ? below : highest;
        to[i] = from[i];
    }
    return highest;
}

ws_status ws_formula_add(ws_formula *formula, const int32_t *literals, const uint32_t *widths,
                         size_t width, size_t clauses) {
    if (!clauses) return WS_OK;
    if (clauses > WS_MAX_SIZE || width > WS_MAX_SIZE) return WS_TOO_LARGE;
    size_t size = widths ? 0 : width * clauses;
    uint32_t common = widths ? widths[0] : (uint32_t)width;
    for (size_t i = 0; widths && i < clauses; i++) {
        size += widths[i];
        if (widths[i] != widths[0]) common = WS_NONE;
    }
    ws_status status = ws_formula_reserve(formula, size);
    if (status != WS_OK) return status;
    uint32_t below = copy_literals(formula->literals + formula->size, literals, size);
    if (below >= WS_MAX_VARIABLE) return WS_BAD_LITERAL;
    status = reserve_clauses(formula, clauses, common);
    if (status != WS_OK) return status;
    if (size) formula->variables = (uint32_t)ws_max(formula->variables, below + 1);
    if (common != WS_NONE)
        close_reserved(formula, common, clauses);
    else
        for (size_t i = 0; i < clauses; i++) close_reserved(formula, widths[i], 1);
    return WS_OK;
}

ws_status ws_formula_extend(ws_formula *formula, const ws_formula *more) {
    ws_status status = ws_formula_reserve(formula, more->size);
    if (status == WS_OK)
        status = reserve_clauses(formula, more->clauses, more->starts ? WS_NONE : more->max_width);
    if (status != WS_OK) return status;
    memcpy(formula->literals + formula->size, more->literals, more->size * sizeof *more->literals);
    for (uint32_t i = 1; formula->starts && i <= more->clauses; i++)
        formula->starts[formula->clauses + i] = formula->size + ws_clause_start(more, i);
    formula->clauses += more->clauses;
    formula->size += more->size;
    formula->variables = (uint32_t)ws_max(formula->variables, more->variables);
    formula->max_width = (uint32_t)ws_max(formula->max_width, more->max_width);
    formula->has_empty_clause |= more->has_empty_clause;
    formula->has_unit_clause |= more->has_unit_clause;
    return WS_OK;
}
