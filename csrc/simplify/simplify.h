/* Making a formula smaller before a walk, such that any model of the result extends to one of it.
 */
#ifndef WS_SIMPLIFY_H
#define WS_SIMPLIFY_H

#include "cnf/formula.h"

typedef struct {
    ws_formula *formula; /* over the same variables */
    /* Clauses that were taken out. Going through them backwards, making the first literal of each
     * unsatisfied one true, extends a model. */
    ws_formula *removed;
} ws_simplified;

/* Propagation must not refute the formula and assumptions. Free the result also after a failure. */
ws_status ws_simplify(const ws_formula *formula, const ws_settings *settings,
                      ws_simplified *result);
void ws_simplified_free(ws_simplified *simplified);
void ws_extend(const ws_simplified *simplified, uint8_t *values);

/* One round of eliminating variables that share no clause. The formula has no tautology and no
 * repeated literal. Sets *smaller, or leaves it NULL if nothing goes. */
ws_status ws_eliminate(const ws_formula *formula, const int *stop, ws_formula *removed,
                       ws_formula **smaller);

#endif
