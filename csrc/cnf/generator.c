/* Random k-CNF. Results stores keep a formula as its parameters, so the order and use of the draws
 * here is a stored format. Clauses come one after another: fewer of them are a prefix of more. */
#include "base/memory.h"
#include "base/random.h"
#include "cnf/formula.h"

enum { PAIRWISE_WIDTH = 32 };

struct ws_generator {
    ws_model model;
    uint32_t k, n;
    ws_random random;
    ws_random hidden; /* word v gives the planted value of variable v */
    uint8_t *taken;   /* by variable; only where clauses are too wide to search */
};

ws_generator *ws_generator_new(ws_model model, uint32_t k, uint32_t n, uint64_t seed) {
    ws_generator *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    *self = (ws_generator){
        model, k, n, ws_random_new(seed, WS_STREAM_FORMULA), ws_random_new(seed, WS_STREAM_PLANTED),
        NULL};
    if (model != WS_MODEL_PAPER && k > PAIRWISE_WIDTH && !(self->taken = ws_allocate(n + 1, 1))) {
        ws_free(self);
        return NULL;
    }
    return self;
}

void ws_generator_free(ws_generator *self) {
    if (self) ws_free(self->taken);
    ws_free(self);
}

WS_INLINE int32_t draw_literal(ws_random *random, uint32_t n) {
    uint32_t code = ws_below(random, 2 * n);
    int32_t variable = (int32_t)(code / 2 + 1), sign = -(int32_t)(code & 1);
    return (variable ^ sign) - sign;
}

static bool is_taken(const ws_generator *self, const int32_t *clause, uint32_t position) {
    uint32_t variable = ws_variable(clause[position]);
    if (self->taken) return self->taken[variable];
    bool taken = false;
    for (uint32_t i = 0; i < position; i++) taken |= ws_variable(clause[i]) == variable;
    return taken;
}

static void draw_distinct(ws_generator *self, int32_t *clause) {
    for (uint32_t i = 0; i < self->k; i++) {
        do clause[i] = draw_literal(&self->random, self->n);
        while (is_taken(self, clause, i));
        if (self->taken) self->taken[ws_variable(clause[i])] = true;
    }
    for (uint32_t i = 0; self->taken && i < self->k; i++)
        self->taken[ws_variable(clause[i])] = false;
}

static bool hidden_satisfies(const ws_generator *self, const int32_t *clause) {
    for (uint32_t i = 0; i < self->k; i++)
        if (ws_peek(self->hidden, ws_variable(clause[i])) >> 63 == (clause[i] > 0)) return true;
    return false;
}

ws_status ws_generate(ws_generator *self, ws_formula *formula, uint32_t clauses) {
    size_t size = (size_t)clauses * self->k;
    ws_status status = ws_formula_reserve(formula, size);
    if (status != WS_OK) return status;
    int32_t *literals = formula->literals + formula->size;
    if (self->model == WS_MODEL_PAPER) {
        ws_generator local = *self;
        for (size_t i = 0; i < size; i++) literals[i] = draw_literal(&local.random, local.n);
        self->random = local.random;
    } else {
        for (int32_t *clause = literals; clause < literals + size; clause += self->k) {
            do draw_distinct(self, clause);
            while (self->model == WS_MODEL_PLANTED && !hidden_satisfies(self, clause));
        }
    }
    uint32_t highest = formula->variables;
    for (size_t i = 0; i < size; i++)
        highest = ws_variable(literals[i]) > highest ? ws_variable(literals[i]) : highest;
    formula->variables = highest;
    return ws_formula_close_clauses(formula, self->k, clauses);
}
