#include "engines/kernel.h"

#include "engines/bits.h"

static ws_triple triple_of(ws_clause clause) {
    WS_ASSERT(clause.width <= 3);
    ws_triple triple = {.width = (uint16_t)clause.width};
    for (uint32_t i = 0; i < clause.width; i++)
        triple.codes[i] = (uint16_t)ws_code(clause.literals[i]);
    return triple;
}

void ws_list_triples(const ws_problem *problem, ws_triple *triples) {
    const ws_formula *formula = problem->formula;
    if (problem->engines[0] != &ws_bits_engine) {
        for (uint32_t index = 0; index < formula->clauses; index++)
            *triples++ = triple_of(ws_clause_at(formula, index));
        return;
    }
    /* The bits engine goes through its lanes, and in each through the blocks. */
    for (uint32_t lane = 0; lane < LANES; lane++)
        for (uint32_t first = 64 * lane; first < formula->clauses; first += BLOCK_CLAUSES)
            for (uint32_t index = first; index < ws_min(first + 64, formula->clauses); index++)
                *triples++ = triple_of(ws_clause_at(formula, index));
}
