/* Figure 1 of the paper: from all true, flip a uniformly drawn position of the drawn clause. */
#include "engines/flip_loops.h"
#include "rules/rules.h"

WS_INLINE uint32_t choose(const void *table, ws_walk *walk, uint32_t width, uint32_t bits) {
    (void)table;
    return ws_below_from(bits, &walk->choices, width);
}

WS_FLIP_LOOPS(const ws_flip_loops ws_uniform_loops, choose, false);

const char ws_uniform_advice[] = "this rule stalls on dense formulas, so try {rule=probsat}";

const ws_rule ws_paper_rule = {
    .name = "paper",
    .source = "Coja-Oghlan and Frieze",
    .advice = ws_uniform_advice,
    .start = WS_START_TRUE,
    .loops = &ws_uniform_loops,
};
