/* The start by unit propagation: the variables are decided in the order of their numbers, and units
 * are propagated after each. Encoders number a problem's own variables first, so their helper
 * variables get the values that fit. Nothing is undone: a conflict leaves its clause unsatisfied.
 */
#ifndef WS_PROPAGATED_START_H
#define WS_PROPAGATED_START_H

#include "cnf/formula.h"

typedef struct ws_propagated_start ws_propagated_start;

/* Sets *start only if the result is WS_OK. `may_repeat` says whether a clause may hold a variable
 * twice. The formula and the settings must outlive the result. */
ws_status ws_propagated_start_new(const ws_formula *formula, bool may_repeat,
                                  const ws_settings *settings, ws_propagated_start **start);
void ws_propagated_start_free(ws_propagated_start *start);
/* `values` has the value that each decision takes, and gets the result. The variables of the
 * settings' phases keep their values. WS_OK or WS_STOPPED. */
ws_status ws_propagate_start(ws_propagated_start *start, uint8_t *values);

#endif
