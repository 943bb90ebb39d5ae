/* The paper's simple rivals. Each assigns a variable at a time. Only the backtracking one ever
 * changes a value, and only in its latest run: a free step and the forced steps after it. */
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "cnf/index.h"
#include "cnf/reduce.h"

enum { UNASSIGNED = 2 };
#define SATISFIED WS_NONE

/* Entries may have gone stale; whoever takes one checks it. */
typedef struct {
    uint32_t *items;
    uint32_t count;
} bag;

struct ws_rival {
    ws_rival_kind kind;
    const ws_formula *formula;
    ws_formula *reduced; /* without repeats, so that (x or x) is a unit clause */
    ws_index index;
    ws_random random;
    ws_pool pool;
    uint8_t *values;
    uint32_t *left;        /* by clause: its unassigned literals, or SATISFIED */
    uint32_t *occurrences; /* by code, in clauses not yet satisfied; for the pure literal rule */
    bag variables;         /* unassigned ones, or for the pure literal rule pure ones */
    bag short_clauses[2];  /* with one literal left, and with two */
    bag run;               /* the variables assigned in the latest run */
    uint32_t open_clauses;
    bool can_reverse; /* whether the latest run may be reversed, which happens at most once */
    bool has_failed;
};

ws_rival *ws_rival_new(const ws_formula *formula, ws_rival_kind kind, uint64_t seed) {
    ws_rival *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    self->kind = kind;
    self->random = ws_random_new(seed, WS_STREAM_RIVAL);
    ws_status status = ws_reduce(formula, NULL, 0, true, NULL, &self->reduced);
    self->formula = formula = self->reduced ? self->reduced : formula;
    if (status == WS_OK) status = ws_index_build(&self->index, formula, WS_UNPADDED, 1, NULL);
    size_t codes = ws_code_count(formula->variables);
    self->left = ws_take(&self->pool, formula->clauses, sizeof(uint32_t));
    self->occurrences = ws_take(&self->pool, codes, sizeof(uint32_t));
    self->variables.items = ws_take(&self->pool, codes, sizeof(uint32_t));
    self->run.items = ws_take(&self->pool, formula->variables, sizeof(uint32_t));
    for (unsigned i = 0; i < 2; i++)
        self->short_clauses[i].items = ws_take(&self->pool, formula->clauses, sizeof(uint32_t));
    if (status == WS_OK && !self->pool.failed) return self;
    ws_rival_free(self);
    return NULL;
}

void ws_rival_free(ws_rival *self) {
    if (!self) return;
    ws_formula_free(self->reduced);
    ws_index_free(&self->index);
    ws_pool_free(&self->pool);
    ws_free(self);
}

static void put(bag *into, uint32_t item) { into->items[into->count++] = item; }

static uint32_t take_at_random(ws_rival *self, bag *from) {
    uint32_t slot = ws_below(&self->random, from->count), item = from->items[slot];
    from->items[slot] = from->items[--from->count];
    return item;
}

static void set_left(ws_rival *self, uint32_t clause, uint32_t left) {
    self->left[clause] = left;
    self->has_failed |= !left;
    if (left == 1 || left == 2) put(&self->short_clauses[left - 1], clause);
}

static void satisfy(ws_rival *self, uint32_t index) {
    self->left[index] = SATISFIED;
    self->open_clauses--;
    if (self->kind != WS_PURE_LITERAL) return;
    ws_clause clause = ws_clause_at(self->formula, index);
    for (uint32_t i = 0; i < clause.width; i++) {
        uint32_t code = ws_code(clause.literals[i]);
        self->occurrences[code]--;
        if (!self->occurrences[code]) put(&self->variables, ws_variable(clause.literals[i]));
    }
}

static void assign(ws_rival *self, int32_t literal) {
    ws_make_true(self->values, literal);
    put(&self->run, ws_variable(literal));
    for (ws_row row = ws_row_at(&self->index, ws_code(literal)); row.begin < row.end; row.begin++)
        if (self->left[*row.begin] != SATISFIED) satisfy(self, *row.begin);
    for (ws_row row = ws_row_at(&self->index, ws_code(-literal)); row.begin < row.end; row.begin++)
        if (self->left[*row.begin] != SATISFIED)
            set_left(self, *row.begin, self->left[*row.begin] - 1);
}

/* A random unassigned literal of a random clause with `left` of them, or 0. */
static int32_t from_short_clause(ws_rival *self, uint32_t left) {
    while (self->short_clauses[left - 1].count) {
        uint32_t index = take_at_random(self, &self->short_clauses[left - 1]);
        if (self->left[index] != left) continue;
        uint32_t skipped = ws_below(&self->random, left);
        for (const int32_t *literal = ws_clause_at(self->formula, index).literals;; literal++) {
            if (self->values[ws_variable(*literal)] != UNASSIGNED) continue;
            if (!skipped) return *literal;
            skipped--;
        }
    }
    return 0;
}

/* A random variable from the bag, with its pure sign or else a random one; or 0. */
static int32_t from_variables(ws_rival *self) {
    while (self->variables.count) {
        int32_t variable = (int32_t)take_at_random(self, &self->variables);
        if (self->values[variable] != UNASSIGNED) continue;
        bool negative = self->kind == WS_PURE_LITERAL ? self->occurrences[ws_code(-variable)] > 0
                                                      : ws_below(&self->random, 2);
        return negative ? -variable : variable;
    }
    return 0;
}

static int32_t next_literal(ws_rival *self) {
    int32_t literal = self->kind == WS_PURE_LITERAL ? 0 : from_short_clause(self, 1);
    if (literal) return literal;
    self->run.count = 0;
    self->can_reverse = self->kind == WS_BACKTRACKING;
    if (self->kind == WS_SHORTEST_CLAUSE || self->kind == WS_BACKTRACKING)
        literal = from_short_clause(self, 2);
    return literal ? literal : from_variables(self);
}

/* A clause that opens again has fewer literals left than ever before, so no bag gets it twice. */
static void recount(ws_rival *self, uint32_t index) {
    ws_clause clause = ws_clause_at(self->formula, index);
    uint32_t left = 0;
    for (uint32_t i = 0; i < clause.width && left != SATISFIED; i++) {
        if (self->values[ws_variable(clause.literals[i])] == UNASSIGNED)
            left++;
        else if (ws_is_true(self->values, clause.literals[i]))
            left = SATISFIED;
    }
    if (left == self->left[index]) return;
    if (self->left[index] == SATISFIED) self->open_clauses++;
    if (left == SATISFIED) self->open_clauses--;
    set_left(self, index, left);
}

static void reverse_run(ws_rival *self) {
    self->can_reverse = self->has_failed = false;
    for (uint32_t i = 0; i < self->run.count; i++) self->values[self->run.items[i]] ^= 1;
    for (uint32_t i = 0; i < self->run.count; i++) {
        ws_row rows = ws_both_rows(&self->index, self->run.items[i]);
        for (; rows.begin < rows.end; rows.begin++) recount(self, *rows.begin);
    }
}

static void begin(ws_rival *self, uint8_t *values) {
    const ws_formula *formula = self->formula;
    self->values = memset(values, UNASSIGNED, (size_t)formula->variables + 1);
    self->variables.count = self->short_clauses[0].count = self->short_clauses[1].count = 0;
    self->open_clauses = formula->clauses;
    self->run.count = 0;
    self->can_reverse = self->has_failed = false;
    for (uint32_t clause = 0; clause < formula->clauses; clause++)
        set_left(self, clause, ws_clause_at(formula, clause).width);
    for (uint32_t code = 0; code < ws_code_count(formula->variables); code++)
        self->occurrences[code] = self->index.starts[code + 1] - self->index.starts[code];
    for (uint32_t variable = 1; variable <= formula->variables; variable++) {
        bool is_pure = !self->occurrences[2 * variable] || !self->occurrences[2 * variable + 1];
        if (is_pure || self->kind != WS_PURE_LITERAL) put(&self->variables, variable);
    }
}

bool ws_rival_try(ws_rival *self, uint8_t *values) {
    begin(self, values);
    while (self->open_clauses && !self->has_failed) {
        int32_t literal = next_literal(self);
        if (!literal) break;
        assign(self, literal);
        if (self->has_failed && self->can_reverse) reverse_run(self);
    }
    for (uint32_t variable = 1; variable <= self->formula->variables; variable++)
        values[variable] = values[variable] != 0;
    return !self->open_clauses;
}
