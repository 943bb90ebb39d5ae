/* Watches that outlive a solve. A clause either watches one of its true literals, and is then in
 * the linked list of that literal's variable, or is in `list`. So a new clause or a changed value
 * costs only the clauses that it touches. */
#ifndef WS_WATCHES_H
#define WS_WATCHES_H

#include "cnf/formula.h"

struct ws_watches {
    uint8_t *values;
    uint32_t *first; /* by variable: 1 + the first clause that watches it, or 0 */
    uint32_t *next;  /* by clause: 1 + the next clause in the same linked list, or 0 */
    /* All unsatisfied clauses, and some that have been satisfied since. The order does not depend
     * on which literals were watched, so watches that were built afresh give the same walk. */
    uint32_t *list, listed;
    uint32_t clauses; /* the number of clauses taken in so far */
    uint64_t visits;  /* to literals, roughly */
    size_t clause_room, variable_room;
};

/* Takes in these values and the formula's new clauses. After a failure it may be called again. */
ws_status ws_watches_update(ws_watches *watches, const ws_formula *formula, const uint8_t *values,
                            const int *stop);
void ws_watches_flip(ws_watches *watches, const ws_formula *formula, uint32_t variable);
/* If the clause in this slot is satisfied, takes it off the list, gives it a watch and returns
 * true. */
bool ws_watches_unlist(ws_watches *watches, const ws_formula *formula, uint32_t slot);
/* Leaves only the unsatisfied clauses listed. */
void ws_watches_sweep(ws_watches *watches, const ws_formula *formula);
/* The break count of a false literal. All clauses that its flip would break watch its variable. */
uint32_t ws_watches_breaks(ws_watches *watches, const ws_formula *formula, int32_t literal);

#endif
