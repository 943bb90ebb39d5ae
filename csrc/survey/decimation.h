/* Fixing the variables that the surveys are surest of, and releasing fixed ones that they doubt. */
#ifndef WS_DECIMATION_H
#define WS_DECIMATION_H

#include "cnf/index.h"
#include "survey/surveys.h"

typedef struct {
    ws_surveys *surveys;
    ws_index index;
    int32_t *literals;     /* room for all variables twice: the chosen, and a queue of units */
    uint16_t *doubts;      /* by variable */
    uint32_t fixed_lately; /* since the surveys were last compacted */
} ws_decimation;

/* The decimation must be freed even if this fails. */
ws_status ws_decimation_init(ws_decimation *decimation, const ws_formula *formula,
                             const ws_settings *settings, ws_random *random);
void ws_decimation_free(ws_decimation *decimation);
/* Fixes this share of the free variables and propagates units, after releasing `release` times as
 * many. Returns false at a conflict, which does not refute the formula. A conflict spoils the
 * messages, but the fixed values stay consistent. */
bool ws_decimate(ws_decimation *decimation, double share, double release);
/* Lists the fixed literals in `literals`, and returns their number. */
uint32_t ws_list_fixed(ws_decimation *decimation);

#endif
