/* Belief propagation for a formula that was drawn around a hidden assignment.
 *
 * Suppose that a clause of which that assignment makes t literals true was kept with a chance in
 * proportion to weights[t]. The beliefs then estimate each variable's hidden value. A message is
 * the odds that one clause gives for its literal being true. The weights are not known, so each
 * attempt guesses them. */
#ifndef WS_BELIEFS_H
#define WS_BELIEFS_H

#include "base/random.h"
#include "survey/layout.h"

typedef struct {
    ws_layout layout;
    ws_vector_level level;
    ws_pool pool;
    float weights[WS_WIDEST_LAID_OUT + 1];
    ws_lanes *scratch;
} ws_beliefs;

ws_beliefs *ws_beliefs_new(const ws_formula *formula, const ws_settings *settings);
void ws_beliefs_free(ws_beliefs *beliefs);
/* Draws new weights, and forgets all messages. */
void ws_beliefs_guess(ws_beliefs *beliefs, ws_random *random);
/* Updates every message once. Returns its cost, in the visits by which walks count their work. */
uint64_t ws_beliefs_sweep(ws_beliefs *beliefs);
/* Gives each variable its likelier value. If both are equally likely, it keeps the value it has. */
void ws_beliefs_round(const ws_beliefs *beliefs, uint8_t *values);

#endif
