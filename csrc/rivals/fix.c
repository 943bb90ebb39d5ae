/* A reconstruction of Coja-Oghlan's Fix, with the three phases of docs/thresholds.md. Z is the
 * variables that are false in `values`, and Y those that are left to the matching. */
#include <string.h>

#include "base/memory.h"
#include "cnf/index.h"
#include "cnf/reduce.h"
#include "rivals/matching.h"

enum { WANTED_IN_Y = 3, LAST_POSITIONS = 5 };

/* A clause's guards are its true literals, but for the positive ones on Y. */
typedef struct {
    uint32_t guards;
    uint32_t guards_xor; /* of the guards' variables; with one guard, this is its variable */
    uint32_t support;    /* true literals outside Y; without any the clause is endangered */
} tally;

typedef struct {
    const ws_formula *formula;
    ws_index index;
    uint8_t *values, *is_in_y;
    tally *tallies;
    uint32_t *sole_guard; /* by variable: the number of clauses whose only guard it is */
    uint32_t *waiting;    /* a heap of endangered clauses, with the first on top */
    uint32_t *endangered; /* the clauses that have left the heap */
    uint32_t waiting_count, endangered_count;
} fixer;

static void push(fixer *self, uint32_t clause) {
    uint32_t *heap = self->waiting, at = self->waiting_count++;
    for (; at && heap[(at - 1) / 2] > clause; at = (at - 1) / 2) heap[at] = heap[(at - 1) / 2];
    heap[at] = clause;
}

static uint32_t pop(fixer *self) {
    uint32_t *heap = self->waiting, count = --self->waiting_count;
    uint32_t first = heap[0], last = heap[count], at = 0;
    while (2 * at + 1 < count) {
        uint32_t child = 2 * at + 1;
        child += child + 1 < count && heap[child + 1] < heap[child]; /* the lesser child */
        if (last < heap[child]) break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = last;
    return first;
}

static void change_guards(fixer *self, int32_t literal, int change) {
    ws_row row = ws_row_at(&self->index, ws_code(literal));
    for (; row.begin < row.end; row.begin++) {
        tally *own = &self->tallies[*row.begin];
        if (own->guards == 1) self->sole_guard[own->guards_xor]--;
        own->guards += (uint32_t)change;
        own->guards_xor ^= ws_variable(literal);
        if (own->guards == 1) self->sole_guard[own->guards_xor]++;
    }
}

static void start_all_true(fixer *self) {
    memset(self->values, 1, (size_t)self->formula->variables + 1);
    for (uint32_t index = 0; index < self->formula->clauses; index++) {
        ws_clause clause = ws_clause_at(self->formula, index);
        tally *own = &self->tallies[index];
        for (uint32_t i = 0; i < clause.width; i++) {
            own->guards += clause.literals[i] > 0;
            own->guards_xor ^= clause.literals[i] > 0 ? ws_variable(clause.literals[i]) : 0;
        }
        if (own->guards == 1) self->sole_guard[own->guards_xor]++;
    }
}

static bool is_safe(const fixer *self, uint32_t variable) {
    return self->values[variable] && !self->is_in_y[variable] && !self->sole_guard[variable];
}

static uint32_t first_half(ws_clause clause) { return (clause.width + 1) / 2; }

static bool is_all_negative(ws_clause clause) {
    uint32_t i = 0;
    while (i < clause.width && clause.literals[i] < 0) i++;
    return i == clause.width;
}

static void choose_z(fixer *self) {
    for (uint32_t index = 0; index < self->formula->clauses; index++) {
        ws_clause clause = ws_clause_at(self->formula, index);
        if (self->tallies[index].guards || !is_all_negative(clause)) continue;
        uint32_t i = 0;
        while (i + 1 < first_half(clause) && !is_safe(self, ws_variable(clause.literals[i]))) i++;
        ws_make_true(self->values, clause.literals[i]);
        change_guards(self, clause.literals[i], +1);
        change_guards(self, -clause.literals[i], -1);
    }
}

static void add_to_y(fixer *self, uint32_t variable) {
    int32_t true_literal = self->values[variable] ? (int32_t)variable : -(int32_t)variable;
    self->is_in_y[variable] = true;
    if (true_literal > 0) change_guards(self, true_literal, -1);
    ws_row row = ws_row_at(&self->index, ws_code(true_literal));
    for (; row.begin < row.end; row.begin++) {
        tally *own = &self->tallies[*row.begin];
        own->support--;
        if (!own->support) push(self, *row.begin);
    }
}

/* Makes sure that the matching has a choice in this clause. */
static void add_choices_to_y(fixer *self, ws_clause clause) {
    uint32_t in_y = 0, count = 0, chosen[WANTED_IN_Y];
    for (uint32_t i = 0; i < clause.width; i++)
        in_y += self->is_in_y[ws_variable(clause.literals[i])];
    if (in_y >= WANTED_IN_Y) return;
    uint32_t tail = clause.width - (uint32_t)ws_min(clause.width, LAST_POSITIONS);
    for (uint32_t i = first_half(clause); i < tail && count < WANTED_IN_Y; i++) {
        uint32_t variable = ws_variable(clause.literals[i]);
        if (is_safe(self, variable)) chosen[count++] = variable;
    }
    if (count < WANTED_IN_Y) count = 0;
    for (uint32_t i = tail; i < clause.width && count < WANTED_IN_Y; i++) {
        uint32_t variable = ws_variable(clause.literals[i]);
        if (!self->is_in_y[variable]) chosen[count++] = variable;
    }
    for (uint32_t i = 0; i < count; i++) add_to_y(self, chosen[i]);
}

static void choose_y(fixer *self) {
    for (uint32_t index = 0; index < self->formula->clauses; index++) {
        self->tallies[index].support = self->tallies[index].guards;
        if (!self->tallies[index].support) push(self, index);
    }
    while (self->waiting_count) {
        uint32_t index = pop(self);
        self->endangered[self->endangered_count++] = index;
        add_choices_to_y(self, ws_clause_at(self->formula, index));
    }
}

static ws_status run_phases(fixer *self, ws_pool *pool) {
    const ws_formula *formula = self->formula;
    size_t variables = (size_t)formula->variables + 1;
    self->is_in_y = ws_take(pool, variables, 1);
    self->sole_guard = ws_take(pool, variables, sizeof *self->sole_guard);
    self->tallies = ws_take(pool, formula->clauses, sizeof *self->tallies);
    self->waiting = ws_take(pool, formula->clauses, sizeof *self->waiting);
    self->endangered = ws_take(pool, formula->clauses, sizeof *self->endangered);
    if (pool->failed || ws_index_build(&self->index, formula, WS_UNPADDED, 1, NULL) != WS_OK)
        return WS_NO_MEMORY;
    start_all_true(self);
    choose_z(self);
    choose_y(self);
    return ws_satisfy_by_matching(formula, self->endangered, self->endangered_count, self->is_in_y,
                                  self->values);
}

ws_status ws_fix(const ws_formula *formula, uint8_t *values) {
    if (formula->has_empty_clause) return WS_GAVE_UP;
    ws_formula *reduced = NULL;
    ws_status status = ws_reduce(formula, NULL, 0, true, NULL, &reduced);
    fixer self = {.formula = reduced ? reduced : formula, .values = values};
    ws_pool pool = {0};
    if (status == WS_OK) status = run_phases(&self, &pool);
    ws_pool_free(&pool);
    ws_index_free(&self.index);
    ws_formula_free(reduced);
    return status;
}
