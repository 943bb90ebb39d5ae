/* Figure 1 of the paper. Only its last step is in this file, since other rules share the rest:
 *
 *   Start with all variables true:              ws_assign_start in walk/walker.c
 *   Repeat until a model or the flip limit:     ws_flip_loop in engines/flip_loop.h
 *   Draw an unsatisfied clause uniformly:       counters_draw_clause in engines/counters.h
 *   Flip one of its literals, drawn uniformly:  choose, below
 *
 * The counters engine is the simplest. The other engines draw clauses with the same distribution,
 * and engines/choice.c picks one for the formula. */
#include "engines/flip_loops.h"
#include "rules/rules.h"

WS_INLINE uint32_t choose(const void *table, ws_walk *walk, uint32_t width, uint32_t bits) {
    (void)table;
    return ws_below_from(bits, &walk->choices, width);
}

WS_FLIP_LOOPS(const ws_flip_loops ws_uniform_loops, choose, WS_WIDTH);

const ws_rule ws_paper_rule = {
    .name = "paper",
    .source = "Coja-Oghlan and Frieze",
    .start = WS_START_TRUE,
    .loops = &ws_uniform_loops,
};
