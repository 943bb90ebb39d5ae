/* Checking several assignments at once. walksat.h has the check of one. */
#ifndef WS_ASSIGNMENT_H
#define WS_ASSIGNMENT_H

#include "cnf/formula.h"

enum { WS_CHECKED_AT_ONCE = 8 };

/* Returns a bit for each of the `count` assignments that is a model. They follow each other in
 * `values`. `scratch` has room for two assignments. */
unsigned ws_models_among(const ws_formula *formula, const uint8_t *values, unsigned count,
                         uint8_t *scratch);

#endif
