/* Reading and building a ws_formula inside the core. */
#ifndef WS_FORMULA_H
#define WS_FORMULA_H

#include "base/base.h"

typedef struct {
    const int32_t *literals;
    uint32_t width;
} ws_clause;

/* Signs are unpredictable, and compilers turn a comparison with 0 into a branch, so this shifts. */
WS_INLINE uint32_t ws_is_negative(int32_t literal) { return (uint32_t)literal >> 31; }

WS_INLINE uint32_t ws_variable(int32_t literal) {
    return ((uint32_t)literal ^ -ws_is_negative(literal)) + ws_is_negative(literal);
}

/* An array index for a literal. Its negation is code ^ 1, so the two lie side by side. */
WS_INLINE uint32_t ws_code(int32_t literal) {
    return 2 * ws_variable(literal) + ws_is_negative(literal);
}
WS_INLINE size_t ws_code_count(uint32_t variables) { return 2 * ((size_t)variables + 1); }

WS_INLINE bool ws_is_true(const uint8_t *values, int32_t literal) {
    return (values[ws_variable(literal)] ^ ws_is_negative(literal)) == 1;
}

WS_INLINE void ws_make_true(uint8_t *values, int32_t literal) {
    values[ws_variable(literal)] = (uint8_t)(ws_is_negative(literal) ^ 1);
}

/* Makes the literals true, skipping those on variables above `variables`. */
WS_INLINE void ws_make_all_true(const int32_t *literals, size_t count, uint8_t *values,
                                uint32_t variables) {
    for (size_t i = 0; i < count; i++)
        if (ws_variable(literals[i]) <= variables) ws_make_true(values, literals[i]);
}

WS_INLINE uint32_t ws_clause_start(const ws_formula *formula, uint32_t index) {
    return formula->starts ? formula->starts[index] : index * formula->max_width;
}

WS_INLINE ws_clause ws_clause_at(const ws_formula *formula, uint32_t index) {
    WS_ASSERT(index < formula->clauses);
    uint32_t start = ws_clause_start(formula, index);
    uint32_t width = formula->starts ? formula->starts[index + 1] - start : formula->max_width;
    return (ws_clause){formula->literals + start, width};
}

WS_INLINE bool ws_has_literal(ws_clause clause, int32_t literal) {
    for (uint32_t i = 0; i < clause.width; i++)
        if (clause.literals[i] == literal) return true;
    return false;
}

WS_INLINE uint32_t ws_true_count(ws_clause clause, const uint8_t *values) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < clause.width; i++) count += ws_is_true(values, clause.literals[i]);
    return count;
}

/* Some true literal, or 0. Near the all-true assignment the highest literal nearly always is one,
 * and finding it takes no unpredictable branch. */
WS_INLINE int32_t ws_true_literal(ws_clause clause, const uint8_t *values) {
    int32_t highest = INT32_MIN;
    for (uint32_t i = 0; i < clause.width; i++)
        highest = clause.literals[i] > highest ? clause.literals[i] : highest;
    if (clause.width && ws_is_true(values, highest)) return highest;
    for (uint32_t i = 0; i < clause.width; i++)
        if (ws_is_true(values, clause.literals[i])) return clause.literals[i];
    return 0;
}

/* Set-up work on a large formula is split into two parts, one for each thread. Part i has the
 * clauses from ws_part_start of i up to that of i + 1. */
WS_INLINE unsigned ws_part_count(const ws_formula *formula, unsigned threads) {
    return threads > 1 && formula->size >= 1 << 18 ? 2 : 1;
}

WS_INLINE uint32_t ws_part_start(const ws_formula *formula, unsigned part, unsigned parts) {
    return (uint32_t)((uint64_t)formula->clauses * part / parts);
}

/* To build in place: reserve, write literals from `size` on, raise `variables`, then close. */
ws_status ws_formula_reserve(ws_formula *formula, size_t more_literals);
ws_status ws_formula_close_clause(ws_formula *formula, uint32_t width);
/* Closes many clauses of one width, at less cost than closing each. */
ws_status ws_formula_close_clauses(ws_formula *formula, uint32_t width, size_t clauses);
/* Empties the formula and keeps its room for literals. */
void ws_formula_clear(ws_formula *formula);

#endif
