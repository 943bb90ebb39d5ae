/* Giving each of some clauses a variable of its own. */
#ifndef WS_MATCHING_H
#define WS_MATCHING_H

#include "cnf/formula.h"

/* Matches every listed clause to one of its variables that is `allowed`, and makes its literal
 * there true. WS_SOLVED, WS_GAVE_UP if no such matching exists, or WS_NO_MEMORY. */
ws_status ws_satisfy_by_matching(const ws_formula *formula, const uint32_t *clauses, uint32_t count,
                                 const uint8_t *allowed, uint8_t *values);

#endif
