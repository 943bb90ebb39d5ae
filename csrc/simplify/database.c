#include "simplify/database.h"

#include <string.h>

#include "cnf/reduce.h"

/* A clause that loses a literal is revisited only if it has at most this many left. Otherwise a
 * long clause would cost quadratic time. */
enum { WIDEST_REVISITED = 3 };

void ws_enqueue(ws_database *self, uint32_t variable) {
    uint32_t variables = self->clauses->variables, end = self->queue_start + self->queued;
    WS_ASSERT(variable && variable <= variables);
    if (self->flags[variable].is_queued) return;
    WS_ASSERT(self->queued < variables);
    self->flags[variable].is_queued = true;
    self->queue[end < variables ? end : end - variables] = variable;
    self->queued++;
}

uint32_t ws_next_variable(ws_database *self) {
    WS_ASSERT(self->queued);
    uint32_t variable = self->queue[self->queue_start];
    self->queue_start++;
    if (self->queue_start == self->clauses->variables) self->queue_start = 0;
    self->queued--;
    WS_ASSERT(self->flags[variable].is_queued);
    self->flags[variable].is_queued = false;
    return variable;
}

static void assign(ws_database *self, int32_t literal) {
    WS_ASSERT(ws_is_unassigned(self, literal) && self->trail_length < self->clauses->variables);
    self->trail[self->trail_length++] = literal;
    ws_make_true(self->values, literal);
}

/* Queues the variables of a clause that is new or has become shorter, and assigns the literal of a
 * unit clause. If that literal has a value already, propagation deals with the clause later. */
static void revisit(ws_database *self, uint32_t index) {
    WS_ASSERT(self->widths[index]);
    ws_clause clause = ws_clause_at(self->clauses, index);
    self->work += clause.width;
    for (uint32_t i = 0; i < clause.width; i++) {
        uint32_t variable = ws_variable(clause.literals[i]);
        if (!ws_is_unassigned(self, clause.literals[i])) continue;
        if (self->widths[index] == 1) assign(self, clause.literals[i]);
        if (self->widths[index] == 2) self->flags[variable].has_new_binary = true;
        ws_enqueue(self, variable);
    }
}

void ws_database_remove(ws_database *self, uint32_t index) {
    ws_clause clause = ws_clause_at(self->clauses, index);
    WS_ASSERT(self->widths[index]);
    self->widths[index] = 0;
    self->work += clause.width;
    for (uint32_t i = 0; i < clause.width; i++) {
        if (!ws_is_unassigned(self, clause.literals[i])) continue;
        WS_ASSERT(self->counts[ws_code(clause.literals[i])]);
        self->counts[ws_code(clause.literals[i])]--;
        ws_enqueue(self, ws_variable(clause.literals[i]));
    }
}

ws_status ws_database_propagate(ws_database *self) {
    while (self->visited < self->clauses->clauses) revisit(self, self->visited++);
    while (self->propagated < self->trail_length) {
        int32_t literal = self->trail[self->propagated++];
        WS_ASSERT(ws_is_true(self->values, literal));
        ws_status status = ws_formula_add(self->removed, &literal, NULL, 1, 1);
        if (status != WS_OK) return status;
        if (ws_stop_requested(self->stop)) return WS_STOPPED;
        uint32_t clause;
        for (ws_cursor at = ws_occurrences(self, literal); ws_next_clause(self, &at, &clause);)
            ws_database_remove(self, clause);
        for (ws_cursor at = ws_occurrences(self, -literal); ws_next_clause(self, &at, &clause);) {
            self->widths[clause]--;
            if (!self->widths[clause]) return WS_REFUTED;
            if (self->widths[clause] <= WIDEST_REVISITED) revisit(self, clause);
        }
    }
    return WS_OK;
}

static bool make_room(ws_database *self, size_t clauses, size_t links) {
    void *grown;
    if (clauses > self->clause_room) {
        grown = ws_grow(self->widths, clauses + clauses / 2, sizeof *self->widths);
        if (!grown) return false;
        self->widths = grown;
        self->clause_room = clauses + clauses / 2;
    }
    if (links > self->link_room) {
        grown = ws_grow(self->links, 2 * links, sizeof *self->links);
        if (!grown) return false;
        self->links = grown;
        self->link_room = 2 * links;
    }
    return true;
}

ws_status ws_database_add(ws_database *self, const int32_t *literals, uint32_t width) {
    uint32_t index = self->clauses->clauses;
    WS_ASSERT(width > 0);
    if (!make_room(self, (size_t)index + 1, self->link_count + width + 1)) return WS_NO_MEMORY;
    ws_status status = ws_formula_add(self->clauses, literals, NULL, width, 1);
    if (status != WS_OK) return status;
    self->widths[index] = width;
    for (uint32_t i = 0; i < width; i++) {
        uint32_t code = ws_code(literals[i]);
        WS_ASSERT(ws_is_unassigned(self, literals[i]));
        WS_ASSERT(self->counts[code]); /* an eliminated variable does not come back */
        self->links[++self->link_count] = (ws_link){index, self->first_links[code]};
        self->first_links[code] = (uint32_t)self->link_count;
        self->counts[code]++;
    }
    return WS_OK;
}

ws_status ws_copy_clause(ws_database *self, uint32_t index, int32_t first, ws_formula *into) {
    ws_status status = ws_formula_reserve(into, self->widths[index]);
    if (status != WS_OK) return status;
    ws_clause clause = ws_clause_at(self->clauses, index);
    WS_ASSERT(self->widths[index] && !ws_true_count(clause, self->values));
    int32_t *literals = into->literals + into->size;
    uint32_t width = 0;
    if (first) literals[width++] = first;
    for (uint32_t i = 0; i < clause.width; i++)
        if (clause.literals[i] != first && ws_is_unassigned(self, clause.literals[i]))
            literals[width++] = clause.literals[i];
    WS_ASSERT(width == self->widths[index]);
    /* An eliminated variable, whose counts are 0, must not occur in any clause that is left. */
    for (uint32_t i = 0; i < width; i++) WS_ASSERT(self->counts[ws_code(literals[i])]);
    into->variables = self->clauses->variables;
    return ws_formula_close_clause(into, width);
}

static ws_status copy_and_index(ws_database *self, const ws_formula *formula, unsigned threads) {
    ws_status status = ws_reduce(formula, NULL, 0, true, self->stop, &self->clauses);
    if (status == WS_OK && !self->clauses) {
        self->clauses = ws_formula_new();
        if (!self->clauses) return WS_NO_MEMORY;
        status = ws_formula_extend(self->clauses, formula);
    }
    if (status == WS_OK)
        status = ws_index_build(&self->index, self->clauses, WS_UNPADDED, threads, self->stop);
    if (status != WS_OK) return status;
    size_t variables = (size_t)formula->variables + 1, codes = ws_code_count(formula->variables);
    self->first_links = ws_take(&self->pool, codes, sizeof *self->first_links);
    self->counts = ws_take(&self->pool, codes, sizeof *self->counts);
    self->values = ws_take(&self->pool, variables, sizeof *self->values);
    self->trail = ws_take(&self->pool, variables, sizeof *self->trail);
    self->flags = ws_take(&self->pool, variables, sizeof *self->flags);
    self->queue = ws_take(&self->pool, variables, sizeof *self->queue);
    if (self->pool.failed) return WS_NO_MEMORY;
    return make_room(self, self->clauses->clauses, 0) ? WS_OK : WS_NO_MEMORY;
}

ws_status ws_database_init(ws_database *self, const ws_formula *formula,
                           const ws_settings *settings, ws_formula *removed) {
    *self = (ws_database){.removed = removed, .stop = settings->stop};
    ws_status status = copy_and_index(self, formula, settings->setup_threads);
    if (status != WS_OK) return status;
    memset(self->values, WS_UNASSIGNED, (size_t)formula->variables + 1);
    for (uint32_t variable = 1; variable <= formula->variables; variable++) {
        if (ws_stop_requested(self->stop)) return WS_STOPPED;
        for (uint32_t code = 2 * variable; code < 2 * variable + 2; code++)
            self->counts[code] = self->index.starts[code + 1] - self->index.starts[code];
        self->flags[variable].has_new_binary = true;
        ws_enqueue(self, variable);
    }
    for (size_t i = 0; i < settings->assumption_count; i++) {
        int32_t literal = settings->assumptions[i];
        if (ws_variable(literal) <= formula->variables && ws_is_unassigned(self, literal))
            assign(self, literal);
    }
    for (uint32_t index = 0; index < self->clauses->clauses; index++) {
        if (ws_stop_requested(self->stop)) return WS_STOPPED;
        self->widths[index] = ws_clause_at(self->clauses, index).width;
        if (self->widths[index] == 1) revisit(self, index);
        WS_ASSERT(self->widths[index]);
    }
    self->visited = self->clauses->clauses;
    return ws_database_propagate(self);
}

void ws_database_free(ws_database *self) {
    ws_formula_free(self->clauses);
    ws_index_free(&self->index);
    ws_pool_free(&self->pool);
    ws_free(self->widths);
    ws_free(self->links);
}
