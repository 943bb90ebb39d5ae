/* Making a formula smaller before a walk, such that any model of the result extends to one of the
 * whole: unit propagation, and bounded variable elimination. */
#ifndef WS_SIMPLIFY_H
#define WS_SIMPLIFY_H

#include "cnf/formula.h"

typedef struct {
    ws_formula *formula; /* over the same variables */
    /* The clauses that were taken out. ws_extend goes through them backwards, and makes the first
     * literal of each unsatisfied one true. That turns a model of `formula` into a model of the
     * original formula, and leaves a model of the original as it is. */
    ws_formula *removed;
} ws_simplified;

/* The result must be freed even if this fails. WS_GAVE_UP leaves no usable formula. A conflict also
 * gives WS_GAVE_UP: only the propagator may answer UNSAT, since only it can name a core. */
ws_status ws_simplify(const ws_formula *formula, const ws_settings *settings,
                      ws_simplified *result);
void ws_simplified_free(ws_simplified *simplified);
void ws_extend(const ws_simplified *simplified, uint8_t *values);

#endif
