/* Checking and converting assignments. The check shares no state with any engine. */
#include "cnf/assignment.h"

#include <string.h>

#include "base/parallel.h"

typedef struct {
    const ws_formula *formula;
    const uint8_t *values;
    unsigned parts;
    uint32_t first[2];
} check;

static void check_part(void *context, unsigned part) {
    check *self = context;
    const ws_formula formula = *self->formula;
    const uint8_t *values = self->values;
    uint32_t clause = ws_part_start(&formula, part, self->parts);
    uint32_t end = ws_part_start(&formula, part + 1, self->parts);
    /* a constant width lets the compiler unroll the count */
    if (!formula.starts && formula.max_width == 3)
        while (clause < end &&
               ws_true_count((ws_clause){formula.literals + 3 * (size_t)clause, 3}, values))
            clause++;
    else if (formula.max_width <= 4)
        while (clause < end && ws_true_count(ws_clause_at(&formula, clause), values)) clause++;
    else
        while (clause < end && ws_true_literal(ws_clause_at(&formula, clause), values)) clause++;
    if (clause < end) self->first[part] = clause;
}

uint32_t ws_first_unsatisfied(const ws_formula *formula, const uint8_t *values, unsigned threads) {
    unsigned parts = ws_part_count(formula, threads);
    check self = {formula, values, parts, {WS_NONE, WS_NONE}};
    ws_parallel(parts, check_part, &self);
    return (uint32_t)ws_min(self.first[0], self.first[1]);
}

unsigned ws_models_among(const ws_formula *formula, const uint8_t *values, unsigned count,
                         uint8_t *scratch) {
    WS_ASSERT(count <= WS_CHECKED_AT_ONCE);
    /* By literal, with a bit for each assignment. */
    ptrdiff_t variables = formula->variables;
    uint8_t *restrict is_true = scratch + variables;
    memset(is_true, 0, (size_t)variables + 1);
    for (ptrdiff_t i = count; i--;)
        for (ptrdiff_t variable = 1; variable <= variables; variable++)
            is_true[variable] =
                (uint8_t)(2 * is_true[variable] + values[i * (variables + 1) + variable]);
    for (ptrdiff_t variable = 1; variable <= variables; variable++)
        is_true[-variable] = (uint8_t)~is_true[variable];

    uint8_t models = (uint8_t)((1u << count) - 1);
    if (!formula->starts && formula->max_width == 3) {
        const int32_t *end = formula->literals + formula->size;
        for (const int32_t *at = formula->literals; at < end && models; at += 3)
            models &= is_true[at[0]] | is_true[at[1]] | is_true[at[2]];
        return models;
    }
    for (uint32_t index = 0; index < formula->clauses && models; index++) {
        ws_clause clause = ws_clause_at(formula, index);
        uint8_t satisfying = 0;
        for (uint32_t i = 0; i < clause.width; i++) satisfying |= is_true[clause.literals[i]];
        models &= satisfying;
    }
    return models;
}

void ws_values_to_literals(const uint8_t *values, uint32_t variables, int32_t *literals) {
    for (int32_t variable = 1; variable <= (int32_t)variables; variable++)
        literals[variable - 1] = values[variable] ? variable : -variable;
}

int32_t ws_literals_to_values(const int32_t *literals, size_t count, uint8_t *values,
                              uint32_t variables) {
    for (size_t i = 0; i < count; i++) {
        if (ws_variable(literals[i]) > variables) continue;
        if (ws_is_true(values, -literals[i])) return literals[i];
        ws_make_true(values, literals[i]);
    }
    return 0;
}
