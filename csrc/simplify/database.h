/* The clauses while they are being simplified, with occurrence lists and a queue of the variables
 * whose clauses have changed.
 *
 * Rebuilding the formula and trying every variable in rounds would cost its whole size for each
 * round, however little that gained. So nothing is ever moved: a clause that goes gets the width 0,
 * a literal that goes stays behind as a false one, and readers skip both. */
#ifndef WS_DATABASE_H
#define WS_DATABASE_H

#include "base/memory.h"
#include "cnf/index.h"

enum { WS_UNASSIGNED = 2 };

typedef struct {
    uint32_t clause, next;
} ws_link;

typedef struct {
    uint8_t is_queued : 1;
    uint8_t has_new_binary : 1; /* since the last try to eliminate the variable */
} ws_variable_flags;

typedef struct {
    ws_formula *clauses; /* without tautologies or repeated literals; resolvents come last */
    ws_formula *removed; /* the clauses taken out, for extending a model; see simplify.h */
    const int *stop;
    ws_pool pool;
    uint64_t work; /* in visits to a clause or literal */

    uint32_t *widths; /* by clause: its unassigned literals, or 0 once it has gone */
    size_t clause_room;
    uint32_t visited; /* the clauses from here on are new, and propagation has not seen them */
    ws_index index;   /* the occurrence lists of the original clauses */
    /* The occurrence lists of the resolvents are linked. By code, this has the index in `links` of
     * the first link. The index 0 ends a list. */
    uint32_t *first_links;
    ws_link *links;
    size_t link_count, link_room;
    uint32_t *counts; /* by code of an unassigned literal: its clauses that have not gone */

    uint8_t *values;
    int32_t *trail;
    uint32_t trail_length, propagated;

    ws_variable_flags *flags;
    uint32_t *queue, queue_start, queued; /* a ring */
} ws_database;

/* Queues every variable, and propagates the assumptions and unit clauses. Returns WS_REFUTED at a
 * conflict, as ws_database_propagate and ws_eliminate do. The database must be freed even if this
 * fails. */
ws_status ws_database_init(ws_database *database, const ws_formula *formula,
                           const ws_settings *settings, ws_formula *removed);
void ws_database_free(ws_database *database);
/* A unit clause assigns nothing until ws_database_propagate is called. */
ws_status ws_database_add(ws_database *database, const int32_t *literals, uint32_t width);
void ws_database_remove(ws_database *database, uint32_t clause);
ws_status ws_database_propagate(ws_database *database);
void ws_enqueue(ws_database *database, uint32_t variable);
/* Takes the next variable off the queue, which must not be empty. */
uint32_t ws_next_variable(ws_database *database);
/* Appends the clause's unassigned literals to another formula, as a clause. Unless `first` is 0, it
 * is one of those literals, and is put in front. */
ws_status ws_copy_clause(ws_database *database, uint32_t clause, int32_t first, ws_formula *into);

/* Tries to eliminate the variable by resolution. `marks` is by code, and all 0 between calls. */
ws_status ws_eliminate(ws_database *database, uint8_t *marks, uint32_t variable);

WS_INLINE bool ws_is_unassigned(const ws_database *self, int32_t literal) {
    return self->values[ws_variable(literal)] == WS_UNASSIGNED;
}

/* A place in a literal's occurrence list. It stays valid while clauses come and go. */
typedef struct {
    ws_row row;
    uint32_t link;
} ws_cursor;

WS_INLINE ws_cursor ws_occurrences(const ws_database *self, int32_t literal) {
    return (ws_cursor){ws_row_at(&self->index, ws_code(literal)),
                       self->first_links[ws_code(literal)]};
}

/* Sets *clause to the list's next clause that has not been removed. False at the end of the
 * list. */
WS_INLINE bool ws_next_clause(ws_database *self, ws_cursor *at, uint32_t *clause) {
    do {
        self->work++;
        if (at->row.begin < at->row.end) {
            *clause = *at->row.begin++;
        } else if (at->link) {
            *clause = self->links[at->link].clause;
            at->link = self->links[at->link].next;
        } else {
            return false;
        }
        WS_ASSERT(*clause < self->clauses->clauses);
    } while (!self->widths[*clause]);
    return true;
}

#endif
