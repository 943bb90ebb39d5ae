/* The set-up of the state that gains.h describes. */
#include "engines/gains.h"

#include <string.h>

/* Moves a row's binary clauses to its front, in their order. Returns where they end. */
static uint32_t put_binary_first(ws_problem *problem, uint32_t code, uint32_t *others) {
    uint32_t *entries = problem->index.clauses, end = problem->index.starts[code], count = 0;
    for (uint32_t at = end; at < problem->index.starts[code + 1]; at++) {
        ws_clause clause = ws_clause_at(problem->formula, entries[at]);
        if (clause.width == 2) {
            WS_ASSERT(ws_variable(clause.literals[0]) != ws_variable(clause.literals[1]));
            problem->partners[end] =
                ws_code(clause.literals[0]) ^ ws_code(clause.literals[1]) ^ code;
            entries[end++] = entries[at];
        } else {
            others[count++] = entries[at];
        }
    }
    memcpy(entries + end, others, count * sizeof *others);
    return end;
}

ws_status ws_gains_share(ws_problem *problem) {
    const ws_settings *settings = &problem->settings;
    const ws_formula *formula = problem->formula;
    const ws_index *index = &problem->index;
    ws_index_free(&problem->index); /* left over if another walker's call has failed */
    ws_pool_free(&problem->pool);
    ws_status status = ws_index_build(&problem->index, formula, WS_UNPADDED,
                                      settings->setup_threads, settings->stop);
    if (status != WS_OK) return status;
    size_t codes = ws_code_count(formula->variables);
    bool may_be_binary = formula->starts || formula->max_width == 2;
    ws_pool *pool = &problem->pool;
    problem->occurring = ws_take(pool, formula->variables, sizeof(uint32_t));
    problem->binary_ends = ws_take(pool, codes, sizeof(uint32_t));
    problem->partners = ws_take(pool, may_be_binary ? formula->size : 0, sizeof(uint32_t));
    uint32_t *others = ws_take(pool, index->longest_row, sizeof(uint32_t));
    if (pool->failed) return WS_NO_MEMORY;
    for (uint32_t code = 0; code < codes; code++) {
        if (ws_stop_requested(settings->stop)) return WS_STOPPED;
        problem->binary_ends[code] =
            may_be_binary ? put_binary_first(problem, code, others) : index->starts[code];
    }
    for (uint32_t variable = 1; variable <= formula->variables; variable++)
        if (index->starts[2 * variable] < index->starts[2 * variable + 2])
            problem->occurring[problem->occurring_count++] = variable;
    return WS_OK;
}

void *ws_gains_create(const ws_problem *problem, ws_pool *pool, size_t state_bytes,
                      ws_weighting weighting) {
    WS_ASSERT(state_bytes >= sizeof(ws_gains) && problem->binary_ends);
    ws_gains *self = ws_take(pool, 1, state_bytes);
    if (!self) return NULL;
    *self = (ws_gains){*problem->formula, problem->index, problem->binary_ends, problem->partners,
                       .weighting = weighting};
    size_t clauses = self->formula.clauses, codes = ws_code_count(self->formula.variables);
    self->words = ws_take(pool, clauses, sizeof *self->words);
    self->is_false = ws_take(pool, codes, 1);
    self->unsatisfied = ws_take(pool, clauses + 1, sizeof *self->unsatisfied);
    self->slot_of = ws_take(pool, clauses, sizeof *self->slot_of);
    self->scratch = ws_take(pool, (size_t)self->index.longest_row + 1, sizeof *self->scratch);
    self->counts = ws_take(pool, codes, sizeof *self->counts);
    if (!weighting) return self;
    self->dependents = ws_take(pool, codes, sizeof *self->dependents);
    self->weights = ws_take(pool, clauses, sizeof *self->weights);
    self->candidates = ws_take(pool, codes / 2 + 1, sizeof *self->candidates);
    self->tied = ws_take(pool, codes / 2 + 1, sizeof *self->tied);
    self->is_candidate = ws_take(pool, codes / 2, 1);
    self->ranking = ws_ranking_new(pool, self->formula.variables);
    return self;
}

/* Counts a literal's dependents among the binary clauses, and lists those that are unsatisfied. A
 * clause is listed from the row of its lower code. The loops take no branch on values. */
static void count_binary(ws_gains *self, uint32_t code) {
    const uint32_t *partners = self->partners, begin = self->index.starts[code],
                   end = self->binary_ends[code];
    const uint8_t *is_false = self->is_false;
    int32_t count = 0;
    for (uint32_t at = begin; at < end; at++) count += is_false[partners[at]];
    self->counts[code] = count;
    if (!count || !is_false[code]) return;
    uint32_t *unsatisfied = self->unsatisfied, listed = self->unsatisfied_count;
    for (uint32_t at = begin; at < end; at++) {
        unsatisfied[listed] = self->index.clauses[at];
        listed += is_false[partners[at]] & (partners[at] > code);
    }
    self->unsatisfied_count = listed;
}

/* Works out the word of a clause that is not binary, without a branch on values. Counts the clause
 * as a dependent, and lists it if it is unsatisfied. */
static void count_other(ws_gains *self, uint32_t index, ws_clause clause) {
    uint64_t word = 0;
    for (uint32_t i = 0; i < clause.width; i++) {
        uint32_t code = ws_code(clause.literals[i]);
        word += ((uint64_t)code << 32 | 1) & (self->is_false[code] - UINT64_C(1));
    }
    self->words[index] = word;
    self->counts[ws_only_true_code(word)]++;
    if (word) return;
    self->unsatisfied[self->unsatisfied_count++] = index;
    for (uint32_t i = 0; i < clause.width; i++) self->counts[ws_code(clause.literals[i])]++;
}

static void weigh(ws_gains *self, int64_t weight) {
    for (size_t i = 0; i < self->formula.clauses; i++) self->weights[i] = weight;
    for (size_t code = 0; code < ws_code_count(self->formula.variables); code++)
        self->dependents[code] = (ws_dependents){self->counts[code], self->counts[code] * weight};
    memset(self->is_candidate, 0, (size_t)self->formula.variables + 1);
    self->candidate_count = self->long_scans = 0;
    ws_ranking_clear(self->ranking);
    for (uint32_t variable = 1; variable <= self->formula.variables; variable++)
        if (self->counts[ws_false_code(self, variable)]) ws_add_candidate(self, variable);
}

uint32_t ws_gains_reset(ws_gains *stored, const ws_problem *problem, const uint8_t *values,
                        int64_t weight) {
    ws_gains self = *stored;
    uint32_t codes = (uint32_t)ws_code_count(self.formula.variables);
    self.unsatisfied_count = 0;
    for (uint32_t code = 0; code < codes; code++)
        self.is_false[code] = values[code / 2] == code % 2;
    for (uint32_t code = 0; code < codes; code++) {
        if (ws_stop_requested(problem->settings.stop)) return WS_NONE;
        count_binary(&self, code);
    }
    for (uint32_t index = 0; index < self.formula.clauses; index++) {
        ws_clause clause = ws_clause_at(&self.formula, index);
        if (clause.width == 2) continue;
        if (ws_stop_requested(problem->settings.stop)) return WS_NONE;
        count_other(&self, index, clause);
    }
    WS_ASSERT(self.unsatisfied_count <= self.formula.clauses);
    self.counts[0] = 0;
    for (uint32_t slot = 0; slot < self.unsatisfied_count; slot++)
        self.slot_of[self.unsatisfied[slot]] = slot;
    if (self.weighting) weigh(&self, weight);
    *stored = self;
    return self.unsatisfied_count;
}

uint32_t ws_gains_count_unsatisfied(const void *self) {
    return ((const ws_gains *)self)->unsatisfied_count;
}
