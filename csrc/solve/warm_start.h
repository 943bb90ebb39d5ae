#ifndef WS_WARM_START_H
#define WS_WARM_START_H

#include "walk/race.h"

/* Whether a solve with these settings can begin with ws_warm_racer. */
bool ws_can_start_warm(const ws_settings *settings);
/* Whether a solve can start warm and the watches already cover nearly all of the formula, so that
 * set-up is short. */
bool ws_is_warm(const ws_settings *settings, const ws_formula *formula);
extern const ws_racer ws_warm_racer;

#endif
