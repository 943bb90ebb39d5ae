/* Unit propagation by two watched literals, over a formula that it may not reorder.
 *
 * Clause c has the watches 2c and 2c + 1. Each names a position in the clause and is in the linked
 * list of the literal there. A watch looks for its next literal by going round the clause from
 * where it stands, which keeps very long clauses linear. What the formula alone implies stays on
 * the trail between calls, so a call pays only for new clauses and for its assumptions. */
#include "cnf/propagator.h"

#include "base/memory.h"
#include "cnf/formula.h"

typedef struct {
    uint32_t next; /* a watch + 1, or 0 */
    uint32_t position;
} watch;

typedef struct {
    uint32_t first_watch[2]; /* by sign; a watch + 1, or 0 */
    uint32_t reason;         /* a clause, or WS_NONE for an assumption */
    int8_t value;            /* 1, -1, or 0 if unassigned */
    bool needed;             /* while a core is traced */
} variable_state;

struct ws_propagator {
    const ws_formula *formula;
    watch *watches;
    variable_state *variables;
    int32_t *trail, *core;
    size_t clause_capacity, variable_capacity;
    uint32_t watched_clauses;
    uint32_t trail_length, propagated, root_length, core_length;
    bool refuted;
};

ws_propagator *ws_propagator_new(void) { return ws_allocate(1, sizeof(ws_propagator)); }

void ws_propagator_free(ws_propagator *self) {
    if (!self) return;
    ws_free(self->watches);
    ws_free(self->variables);
    ws_free(self->trail);
    ws_free(self->core);
    ws_free(self);
}

bool ws_can_propagate(const ws_formula *formula, size_t assumption_count) {
    return assumption_count || formula->has_unit_clause || formula->has_empty_clause;
}

static bool make_room(ws_propagator *self, size_t clauses, size_t variables) {
    void *grown;
    if (clauses > self->clause_capacity) {
        clauses = ws_max(clauses, self->clause_capacity * 3 / 2);
        grown = ws_grow(self->watches, 2 * clauses, sizeof *self->watches);
        if (!grown) return false;
        self->watches = grown;
        self->clause_capacity = clauses;
    }
    if (variables >= self->variable_capacity) {
        size_t capacity = ws_max(variables + 1, self->variable_capacity * 3 / 2);
        grown = ws_grow(self->variables, capacity, sizeof *self->variables);
        if (!grown) return false;
        self->variables = grown;
        grown = ws_grow(self->trail, capacity, sizeof *self->trail);
        if (!grown) return false;
        self->trail = grown;
        grown = ws_grow(self->core, capacity, sizeof *self->core);
        if (!grown) return false;
        self->core = grown;
        self->variable_capacity = capacity;
    }
    return true;
}

static variable_state *state_of(const ws_propagator *self, int32_t literal) {
    return &self->variables[ws_variable(literal)];
}

static int value_of(const ws_propagator *self, int32_t literal) {
    return literal < 0 ? -state_of(self, literal)->value : state_of(self, literal)->value;
}

static void assign(ws_propagator *self, int32_t literal, uint32_t reason) {
    WS_ASSERT(!value_of(self, literal) && self->trail_length < self->variable_capacity);
    state_of(self, literal)->value = literal < 0 ? -1 : 1;
    state_of(self, literal)->reason = reason;
    self->trail[self->trail_length++] = literal;
}

static void add_watch(ws_propagator *self, uint32_t id, ws_clause clause, uint32_t position) {
    int32_t literal = clause.literals[position];
    uint32_t *first = &state_of(self, literal)->first_watch[literal < 0];
    self->watches[id] = (watch){*first, position};
    *first = id + 1;
}

/* Searches round the clause from `position` for a literal that is neither false nor `other`.
 * Returns its position, or WS_NONE. */
static uint32_t find_unfalsified(const ws_propagator *self, ws_clause clause, uint32_t position,
                                 int32_t other) {
    for (uint32_t left = clause.width; left; left--) {
        int32_t literal = clause.literals[position];
        if (literal != other && value_of(self, literal) >= 0) return position;
        if (++position == clause.width) position = 0;
    }
    return WS_NONE;
}

/* Visits the watches on a literal that has become false. Returns a falsified clause, or WS_NONE. */
static uint32_t visit_watches(ws_propagator *self, int32_t falsified) {
    uint32_t *link = &state_of(self, falsified)->first_watch[falsified < 0];
    while (*link) {
        uint32_t id = *link - 1;
        watch *own = &self->watches[id];
        ws_clause clause = ws_clause_at(self->formula, id / 2);
        int32_t other = clause.literals[self->watches[id ^ 1].position];
        if (value_of(self, other) <= 0) {
            uint32_t position = find_unfalsified(self, clause, own->position, other);
            if (position != WS_NONE) {
                *link = own->next;
                add_watch(self, id, clause, position);
                continue;
            }
            if (value_of(self, other) < 0) return id / 2;
            assign(self, other, id / 2);
        }
        link = &own->next;
    }
    return WS_NONE;
}

static uint32_t propagate(ws_propagator *self) {
    uint32_t conflict = WS_NONE;
    while (conflict == WS_NONE && self->propagated < self->trail_length)
        conflict = visit_watches(self, -self->trail[self->propagated++]);
    return conflict;
}

/* False if the clause refutes the formula. */
static bool watch_clause(ws_propagator *self, uint32_t index) {
    ws_clause clause = ws_clause_at(self->formula, index);
    uint32_t first = find_unfalsified(self, clause, 0, 0);
    if (first == WS_NONE) return false;
    uint32_t second = find_unfalsified(self, clause, first, clause.literals[first]);
    if (second == WS_NONE) {
        if (!value_of(self, clause.literals[first])) assign(self, clause.literals[first], index);
        return propagate(self) == WS_NONE;
    }
    add_watch(self, 2 * index, clause, first);
    add_watch(self, 2 * index + 1, clause, second);
    return true;
}

static void need_clause(ws_propagator *self, uint32_t index) {
    ws_clause clause = ws_clause_at(self->formula, index);
    for (uint32_t i = 0; i < clause.width; i++) state_of(self, clause.literals[i])->needed = true;
}

/* Follows reasons back from the needed variables to assumptions. Marks left on the formula's own
 * consequences do no harm: they are never read. */
static ws_status trace_core(ws_propagator *self) {
    for (uint32_t i = self->trail_length; i-- > self->root_length;) {
        variable_state *state = state_of(self, self->trail[i]);
        if (!state->needed) continue;
        if (state->reason == WS_NONE)
            self->core[self->core_length++] = self->trail[i];
        else
            need_clause(self, state->reason);
        state->needed = false;
    }
    return WS_REFUTED;
}

static ws_status assume(ws_propagator *self, int32_t literal) {
    if (value_of(self, literal) < 0) {
        self->core[self->core_length++] = literal;
        state_of(self, literal)->needed = true;
        return trace_core(self);
    }
    if (!value_of(self, literal)) assign(self, literal, WS_NONE);
    uint32_t conflict = propagate(self);
    if (conflict == WS_NONE) return WS_OK;
    need_clause(self, conflict);
    return trace_core(self);
}

ws_status ws_propagate(ws_propagator *self, const ws_formula *formula, const int32_t *assumptions,
                       size_t count, const int *stop) {
    while (self->trail_length > self->root_length)
        state_of(self, self->trail[--self->trail_length])->value = 0;
    self->propagated = self->root_length;
    self->core_length = 0;
    self->formula = formula;

    size_t variables = formula->variables;
    for (size_t i = 0; i < count; i++) variables = ws_max(variables, ws_variable(assumptions[i]));
    if (!make_room(self, formula->clauses, variables)) return WS_NO_MEMORY;
    while (!self->refuted && self->watched_clauses < formula->clauses) {
        if (ws_stop_requested(stop)) return WS_STOPPED;
        self->refuted = !watch_clause(self, self->watched_clauses++);
        self->root_length = self->trail_length;
    }

    ws_status status = self->refuted ? WS_REFUTED : WS_OK;
    for (size_t i = 0; i < count && status == WS_OK; i++) status = assume(self, assumptions[i]);
    return status;
}

ws_status ws_propagate_once(ws_propagator *lent, const ws_formula *formula,
                            const ws_settings *settings) {
    if (!lent && !ws_can_propagate(formula, settings->assumption_count)) return WS_OK;
    ws_propagator *self = lent ? lent : ws_propagator_new();
    if (!self) return WS_NO_MEMORY;
    ws_status status = ws_propagate(self, formula, settings->assumptions,
                                    settings->assumption_count, settings->stop);
    if (!lent) ws_propagator_free(self);
    return status;
}

const int32_t *ws_implied(const ws_propagator *self, uint32_t *count) {
    *count = self->trail_length - self->root_length;
    return self->trail + self->root_length;
}

const int32_t *ws_assigned(const ws_propagator *self, uint32_t *count) {
    *count = self->trail_length;
    return self->trail;
}

const int32_t *ws_core(const ws_propagator *self, uint32_t *count) {
    *count = self->core_length;
    return self->core;
}
