/* Random k-CNF. The harness's databases keep a formula as its parameters, so the order and use of
 * the draws here must not change. Clauses are drawn one after another, so a shorter formula is a
 * prefix of a longer one with the same seed. */
#include <string.h>

#include "base/maths.h"
#include "base/memory.h"
#include "base/random.h"
#include "cnf/formula.h"

enum { PAIRWISE_WIDTH = 32, STEPS_PER_DOUBLING = 16, MOST_STRETCHES = 28 * STEPS_PER_DOUBLING };

/* Consecutive variables whose weights under a power law are nearly equal. */
typedef struct {
    uint32_t first, count;
    double log_first;
    double least_ratio; /* the last and least weight, divided by the first */
} stretch;

struct ws_generator {
    ws_model model;
    uint32_t k, n;
    ws_random random;
    ws_random hidden; /* word v gives the planted value of variable v */
    ws_pool pool;
    double *parameters;
    /* by variable: whether the clause has it; NULL if clauses are short enough to search */
    uint8_t *taken;

    stretch *stretches;
    double *stretch_sums; /* running sums of count times first weight, ending in 1 */
    uint32_t stretch_count;

    int32_t *pairing; /* of the regular model: each variable k times, in the order of its use */
    size_t paired;    /* the entries of `pairing` that have been used */
    bool has_pairing;
};

static void tabulate_power_law(ws_generator *self) {
    double exponent = self->parameters[0], sum = 0;
    for (uint32_t first = 1, count; first <= self->n; first += count) {
        WS_ASSERT(self->stretch_count < MOST_STRETCHES);
        count = (uint32_t)ws_min(1 + first / STEPS_PER_DOUBLING, self->n + 1 - first);
        double log_first = first > 1 ? ws_logarithm(first) : 0;
        double log_ratio = count > 1 ? ws_logarithm(first + count - 1) - log_first : 0;
        self->stretches[self->stretch_count] =
            (stretch){first, count, log_first, ws_decay(exponent * log_ratio)};
        sum += count * ws_decay(exponent * log_first);
        self->stretch_sums[self->stretch_count++] = sum;
    }
    for (uint32_t i = 0; i < self->stretch_count; i++) self->stretch_sums[i] /= sum;
}

ws_generator *ws_generator_new(ws_model model, uint32_t k, uint32_t n, uint64_t seed,
                               const double *parameters, size_t parameter_count) {
    ws_generator *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    *self = (ws_generator){model, k, n, ws_random_new(seed, WS_STREAM_FORMULA),
                           .hidden = ws_random_new(seed, WS_STREAM_PLANTED)};
    ws_pool *pool = &self->pool;
    self->parameters = ws_take(pool, parameter_count, sizeof(double));
    if (model != WS_MODEL_PAPER && k > PAIRWISE_WIDTH) self->taken = ws_take(pool, n + 1, 1);
    if (model == WS_MODEL_REGULAR_XOR) self->pairing = ws_take(pool, n, k * sizeof(int32_t));
    if (model == WS_MODEL_POWER_LAW) {
        self->stretches = ws_take(pool, MOST_STRETCHES, sizeof(stretch));
        self->stretch_sums = ws_take(pool, MOST_STRETCHES, sizeof(double));
    }
    if (pool->failed) {
        ws_generator_free(self);
        return NULL;
    }
    if (parameter_count) memcpy(self->parameters, parameters, parameter_count * sizeof(double));
    if (self->stretches) tabulate_power_law(self);
    for (size_t i = 0; self->pairing && i < (size_t)n * k; i++)
        self->pairing[i] = (int32_t)(i / k + 1);
    return self;
}

void ws_generator_free(ws_generator *self) {
    if (self) ws_pool_free(&self->pool);
    ws_free(self);
}

WS_INLINE bool hidden_value(ws_random hidden, uint32_t variable) {
    return ws_peek(hidden, variable) >> 63;
}

void ws_hidden_values(uint64_t seed, uint32_t n, uint8_t *values) {
    ws_random hidden = ws_random_new(seed, WS_STREAM_PLANTED);
    for (uint32_t variable = 1; variable <= n; variable++)
        values[variable] = hidden_value(hidden, variable);
}

/* The variable's literal that has this value under the hidden assignment. */
static int32_t literal_that_is(const ws_generator *self, uint32_t variable, bool value) {
    return hidden_value(self->hidden, variable) == value ? (int32_t)variable : -(int32_t)variable;
}

/* A uniform literal on one of the `count` variables from `first` on. The sign takes no branch. */
WS_INLINE int32_t draw_literal(ws_random *random, uint32_t first, uint32_t count) {
    uint32_t code = ws_below(random, 2 * count);
    int32_t variable = (int32_t)(code / 2 + first), sign = -(int32_t)(code & 1);
    return (variable ^ sign) - sign;
}

/* Draws an index by bisection in `sums`, the running sums of the indices' chances. */
static uint32_t draw_index(ws_random *random, const double *sums, uint32_t count) {
    double point = ws_uniform(random);
    uint32_t low = 0;
    for (uint32_t half; (half = count / 2); count -= half)
        low += sums[low + half - 1] <= point ? half : 0;
    return low;
}

/* Rejection sampling: draws as if every variable of a stretch had the weight of the first, and
 * accepts with the ratio of the true weight to that one. */
static int32_t draw_by_power_law(ws_generator *self) {
    for (;;) {
        stretch own =
            self->stretches[draw_index(&self->random, self->stretch_sums, self->stretch_count)];
        int32_t literal = draw_literal(&self->random, own.first, own.count);
        double point = ws_uniform(&self->random);
        if (point < own.least_ratio) return literal;
        double log_ratio = ws_logarithm(ws_variable(literal)) - own.log_first;
        if (point < ws_decay(self->parameters[0] * log_ratio)) return literal;
    }
}

static bool is_taken(const ws_generator *self, const int32_t *clause, uint32_t position) {
    uint32_t variable = ws_variable(clause[position]);
    if (self->taken) return self->taken[variable];
    bool taken = false;
    for (uint32_t i = 0; i < position; i++) taken |= ws_variable(clause[i]) == variable;
    return taken;
}

/* Literals on k different ones of the `count` variables from `first` on. */
static void draw_distinct(ws_generator *self, int32_t *clause, uint32_t first, uint32_t count) {
    for (uint32_t i = 0; i < self->k; i++) {
        do
            clause[i] = self->stretches ? draw_by_power_law(self)
                                        : draw_literal(&self->random, first, count);
        while (is_taken(self, clause, i));
        if (self->taken) self->taken[ws_variable(clause[i])] = true;
    }
    for (uint32_t i = 0; self->taken && i < self->k; i++)
        self->taken[ws_variable(clause[i])] = false;
}

static bool hidden_satisfies(const ws_generator *self, const int32_t *clause) {
    for (uint32_t i = 0; i < self->k; i++)
        if (hidden_value(self->hidden, ws_variable(clause[i])) == (clause[i] > 0)) return true;
    return false;
}

/* The number of true literals is drawn first, so that no clause is rejected. */
static void draw_weighted(ws_generator *self, int32_t *clause) {
    uint32_t true_left = 1 + draw_index(&self->random, self->parameters, self->k);
    draw_distinct(self, clause, 1, self->n);
    for (uint32_t i = 0; i < self->k; i++) {
        bool is_true = ws_below(&self->random, self->k - i) < true_left;
        clause[i] = literal_that_is(self, ws_variable(clause[i]), is_true);
        true_left -= is_true;
    }
}

static uint32_t first_of_community(const ws_generator *self, uint32_t number) {
    return 1 + (uint32_t)((uint64_t)number * self->n / (uint32_t)self->parameters[0]);
}

static void draw_by_community(ws_generator *self, int32_t *clause) {
    uint32_t communities = (uint32_t)self->parameters[0];
    if (ws_uniform(&self->random) < self->parameters[1]) {
        uint32_t number = ws_below(&self->random, communities);
        uint32_t first = first_of_community(self, number);
        draw_distinct(self, clause, first, first_of_community(self, number + 1) - first);
        return;
    }
    draw_distinct(self, clause, 1, communities);
    for (uint32_t i = 0; i < self->k; i++) {
        uint32_t number = ws_variable(clause[i]) - 1, first = first_of_community(self, number);
        clause[i] =
            draw_literal(&self->random, first, first_of_community(self, number + 1) - first);
    }
}

/* One shuffle, which is given up at the first equation that would have a variable twice. Repairing
 * it instead would favour some formulas. */
static bool try_pairing(ws_generator *self) {
    int32_t *pairing = self->pairing;
    for (uint32_t i = 0, size = self->n * self->k; i < size; i++) {
        uint32_t other = i + ws_below(&self->random, size - i), position = i % self->k;
        int32_t variable = pairing[other];
        pairing[other] = pairing[i];
        pairing[i] = variable;
        if (is_taken(self, pairing + i - position, position)) return false;
    }
    return true;
}

/* Each clause forbids one assignment that differs from the hidden one in an odd number of places,
 * so it has an odd number of true literals. */
static void draw_equation(ws_generator *self, int32_t *clauses) {
    uint32_t k = self->k;
    if (self->pairing) {
        memcpy(clauses, self->pairing + self->paired, k * sizeof *clauses);
        self->paired += k;
    } else {
        draw_distinct(self, clauses, 1, self->n);
    }
    /* The clauses' order follows their signs, which tell nothing of the hidden values. */
    uint32_t parity = 1;
    for (uint32_t i = 0; i < k; i++) parity ^= hidden_value(self->hidden, ws_variable(clauses[i]));
    for (uint32_t number = 1u << (k - 1); number--;) {
        uint32_t negated = number | (parity ^ (uint32_t)__builtin_parity(number)) << (k - 1);
        for (uint32_t i = 0; i < k; i++) {
            int32_t variable = (int32_t)ws_variable(clauses[i]);
            clauses[(size_t)number * k + i] = negated >> i & 1 ? -variable : variable;
        }
    }
}

static void draw_constraint(ws_generator *self, int32_t *literals) {
    switch (self->model) {
    case WS_MODEL_WEIGHTED:
        draw_weighted(self, literals);
        break;
    case WS_MODEL_COMMUNITY:
        draw_by_community(self, literals);
        break;
    case WS_MODEL_XOR:
    case WS_MODEL_REGULAR_XOR:
        draw_equation(self, literals);
        break;
    default:
        do draw_distinct(self, literals, 1, self->n);
        while (self->model == WS_MODEL_PLANTED && !hidden_satisfies(self, literals));
    }
}

ws_status ws_generate(ws_generator *self, ws_formula *formula, uint32_t count) {
    if (self->pairing && !self->has_pairing) {
        self->has_pairing = try_pairing(self);
        if (!self->has_pairing) return WS_RUNNING;
    }
    WS_ASSERT(!self->pairing || self->paired / self->k + count <= self->n);
    bool is_parity = self->model == WS_MODEL_XOR || self->pairing;
    size_t clauses_each = is_parity ? (size_t)1 << (self->k - 1) : 1;
    size_t size = count * clauses_each * self->k;
    ws_status status = ws_formula_reserve(formula, size);
    if (status != WS_OK) return status;
    int32_t *literals = formula->literals + formula->size;
    if (self->model == WS_MODEL_PAPER) {
        ws_random random = self->random;
        for (size_t i = 0, n = self->n; i < size; i++)
            literals[i] = draw_literal(&random, 1, (uint32_t)n);
        self->random = random;
    } else {
        for (size_t i = 0; i < size; i += clauses_each * self->k)
            draw_constraint(self, literals + i);
    }
    uint32_t highest = formula->variables;
    for (size_t i = 0; i < size; i++)
        highest = ws_variable(literals[i]) > highest ? ws_variable(literals[i]) : highest;
    formula->variables = highest;
    return ws_formula_close_clauses(formula, self->k, count * clauses_each);
}
