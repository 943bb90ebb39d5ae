#ifndef WS_PROPAGATOR_H
#define WS_PROPAGATOR_H

#include "base/base.h"

/* Calls ws_propagate with the settings' assumptions. If `lent` is NULL, it uses a temporary
 * propagator. */
ws_status ws_propagate_once(ws_propagator *lent, const ws_formula *formula,
                            const ws_settings *settings);

#endif
