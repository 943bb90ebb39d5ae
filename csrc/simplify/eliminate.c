/* Bounded variable elimination: a variable's clauses are replaced by their resolvents, if those are
 * fewer and have no more literals in all. A pure literal is the case without resolvents. If two
 * binary clauses make the variable equivalent to a literal, resolving with those two is enough. */
#include "simplify/database.h"

enum { MOST_PAIRS = 24, WIDEST = 32 };

typedef struct {
    ws_database *database;
    uint8_t *marks;
    int32_t literal; /* the rarer of the variable's two */
    /* The binary clauses with `literal` and with its negation that make it equivalent to another
     * literal; or WS_NONE. */
    uint32_t equivalence[2];
} pivot;

#define FOR_CLAUSES(clause, database, literal)                                                     \
    for (ws_cursor at_##clause = ws_occurrences(database, literal);                                \
         ws_next_clause(database, &at_##clause, &clause);)

/* The other literal of a binary clause, or 0. */
static int32_t partner(ws_database *database, uint32_t index, int32_t literal) {
    if (database->widths[index] != 2) return 0;
    const int32_t *first = ws_clause_at(database->clauses, index).literals, *other = first;
    while (*other == literal || !ws_is_unassigned(database, *other)) other++;
    WS_ASSERT(other < first + ws_clause_at(database->clauses, index).width);
    database->work += (uint64_t)(other - first);
    return *other;
}

/* Returns the variable that the pivot's is equivalent to, or 0. */
static uint32_t find_equivalence(pivot *self) {
    ws_database *database = self->database;
    uint32_t clause;
    int32_t equal = 0;
    FOR_CLAUSES(clause, database, self->literal) {
        self->marks[ws_code(partner(database, clause, self->literal))] = 1;
    }
    FOR_CLAUSES(clause, database, -self->literal) {
        int32_t other = partner(database, clause, -self->literal);
        if (!other || !self->marks[ws_code(-other)]) continue;
        equal = other;
        self->equivalence[1] = clause;
        break;
    }
    FOR_CLAUSES(clause, database, self->literal) {
        int32_t other = partner(database, clause, self->literal);
        self->marks[ws_code(other)] = 0;
        if (equal && other == -equal) self->equivalence[0] = clause;
    }
    WS_ASSERT((self->equivalence[0] == WS_NONE) == (self->equivalence[1] == WS_NONE));
    return ws_variable(equal);
}

/* Writes the resolvent, and returns its width; or WS_NONE for a tautology. */
static uint32_t resolve(const pivot *self, uint32_t first, uint32_t second, int32_t *into) {
    ws_database *database = self->database;
    ws_clause a = ws_clause_at(database->clauses, first),
              b = ws_clause_at(database->clauses, second);
    uint32_t width = 0;
    bool is_tautology = false;
    WS_ASSERT(ws_has_literal(a, self->literal) && ws_has_literal(b, -self->literal));
    WS_ASSERT(database->widths[first] >= 2 && database->widths[second] >= 2);
    database->work += a.width + b.width;
    for (uint32_t i = 0; i < a.width + b.width; i++) {
        int32_t literal = i < a.width ? a.literals[i] : b.literals[i - a.width];
        if (ws_variable(literal) == ws_variable(self->literal) ||
            !ws_is_unassigned(database, literal))
            continue;
        is_tautology |= self->marks[ws_code(-literal)];
        WS_ASSERT(width < 2 * WIDEST);
        WS_ASSERT(i >= a.width || !self->marks[ws_code(literal)]); /* no mark is left over */
        if (self->marks[ws_code(literal)]) continue;
        self->marks[ws_code(literal)] = 1;
        into[width++] = literal;
    }
    for (uint32_t i = 0; i < width; i++) self->marks[ws_code(into[i])] = 0;
    return is_tautology ? WS_NONE : width;
}

/* Goes through the resolvents, and returns WS_GAVE_UP if they are too many or too long. With
 * `adds`, it also adds them to the database. */
static ws_status resolve_all(const pivot *self, bool adds) {
    ws_database *database = self->database;
    int64_t clauses = 0, literals = 0;
    uint32_t own, other;
    for (int sign = -1; sign <= 1; sign += 2) {
        FOR_CLAUSES(own, database, sign * self->literal) {
            if (database->widths[own] > WIDEST) return WS_GAVE_UP;
            clauses++;
            literals += database->widths[own];
        }
    }
    FOR_CLAUSES(own, database, self->literal) {
        bool has_one_partner = self->equivalence[0] != WS_NONE && own != self->equivalence[0];
        ws_cursor others = has_one_partner
                               ? (ws_cursor){{self->equivalence + 1, self->equivalence + 2}, 0}
                               : ws_occurrences(database, -self->literal);
        while (ws_next_clause(database, &others, &other)) {
            int32_t resolvent[2 * WIDEST];
            uint32_t width = resolve(self, own, other, resolvent);
            if (ws_stop_requested(database->stop)) return WS_STOPPED;
            if (width == WS_NONE) continue;
            clauses--;
            literals -= width;
            if (clauses <= 0 || literals < 0) return WS_GAVE_UP;
            ws_status status = adds ? ws_database_add(database, resolvent, width) : WS_OK;
            if (status != WS_OK) return status;
        }
    }
    return WS_OK;
}

static ws_status remove_clauses_with(ws_database *database, int32_t literal) {
    uint32_t clause;
    FOR_CLAUSES(clause, database, literal) {
        ws_status status = ws_copy_clause(database, clause, literal, database->removed);
        if (status != WS_OK) return status;
        ws_database_remove(database, clause);
    }
    WS_ASSERT(!database->counts[ws_code(literal)]);
    return WS_OK;
}

static uint32_t clause_count(const ws_database *database, uint32_t variable) {
    return database->counts[2 * variable] + database->counts[2 * variable + 1];
}

ws_status ws_eliminate(ws_database *database, uint8_t *marks, uint32_t variable) {
    WS_ASSERT(database->propagated == database->trail_length);
    WS_ASSERT(database->visited == database->clauses->clauses);
    const uint32_t *counts = database->counts + 2 * (size_t)variable;
    int32_t literal = counts[1] < counts[0] ? -(int32_t)variable : (int32_t)variable;
    if (!ws_is_unassigned(database, literal) || !clause_count(database, variable)) return WS_OK;
    pivot self = {database, marks, literal, {WS_NONE, WS_NONE}};
    uint64_t pairs = (uint64_t)counts[0] * counts[1];
    ws_status status = WS_OK;
    if (pairs) {
        bool may_be_equivalent = pairs <= MOST_PAIRS || database->flags[variable].has_new_binary;
        uint32_t equal = may_be_equivalent ? find_equivalence(&self) : 0;
        WS_ASSERT(equal != variable);
        database->flags[variable].has_new_binary = false;
        /* Of two equivalent variables, the one in fewer clauses is eliminated. Otherwise a chain of
         * equivalences would copy all its clauses from each variable to the next. */
        if (equal && clause_count(database, equal) < clause_count(database, variable)) {
            database->flags[equal].has_new_binary = true;
            ws_enqueue(database, equal);
            return WS_OK;
        }
        if (self.equivalence[0] == WS_NONE && pairs > MOST_PAIRS) return WS_OK;
        status = resolve_all(&self, false);
        if (status == WS_GAVE_UP) return WS_OK;
        if (status != WS_OK) return status;
        status = resolve_all(&self, true);
        WS_ASSERT(status != WS_GAVE_UP);
    }
    if (status == WS_OK) status = remove_clauses_with(database, literal);
    if (status == WS_OK) status = remove_clauses_with(database, -literal);
    return status == WS_OK ? ws_database_propagate(database) : status;
}
