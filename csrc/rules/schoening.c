/* The paper's choice, from a fresh random assignment every 3n flips. */
#include "rules/rules.h"

const ws_rule ws_schoening_rule = {
    .name = "schoening",
    .source = "Schöning",
    .start = WS_START_RANDOM,
    .restart_per_variable = 3,
    .restarts_at_random = true,
    .loops = &ws_uniform_loops,
};
