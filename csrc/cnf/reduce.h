/* What remains of a formula under fixed variables. */
#ifndef WS_REDUCE_H
#define WS_REDUCE_H

#include "cnf/formula.h"

/* Drops the clauses that `fixed` satisfies and the literals it falsifies. With `drops_repeats`,
 * also drops tautologies and repeats of a literal; repeated clauses always stay. Sets *reduced to a
 * new formula over the same variables, or to NULL if nothing would change. */
ws_status ws_reduce(const ws_formula *formula, const int32_t *fixed, size_t fixed_count,
                    bool drops_repeats, const int *stop, ws_formula **reduced);

#endif
