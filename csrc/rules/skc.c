/* WalkSAT/SKC: a flip that breaks nothing, if there is one; else with probability `noise` any; else
 * one that breaks least. The choice takes no branch, as none would be predictable. */
#include "engines/flip_loops.h"
#include "rules/rules.h"

enum { NOISE };

static const ws_option parameters[] = {
    {"noise", WS_KIND_REAL, WS_PARAMETER(NOISE), 0, 1, "P", "Chance of a random flip.", "0.5"},
};

static void complete(double *values, const ws_formula *formula) {
    (void)formula;
    ws_default_to(&values[NOISE], 0.5);
}

/* The table is the noise times 2^53, to be compared with 53 random bits. */
static void tabulate(void *table, const double *values) {
    *(uint64_t *)table = (uint64_t)(values[NOISE] * 0x1p53);
}

WS_INLINE uint32_t choose(const void *table, ws_walk *walk, uint32_t width, uint32_t bits) {
    uint32_t *breaks = walk->breaks, least = breaks[0], candidates = 0;
    for (uint32_t i = 1; i < width; i++) least = breaks[i] < least ? breaks[i] : least;
    bool noisy = ws_word(&walk->choices) >> 11 < *(const uint64_t *)table;
    uint32_t highest_allowed = least | -(uint32_t)(noisy & (least > 0));
    for (uint32_t i = 0; i < width; i++) /* running counts of the candidates replace the breaks */
        breaks[i] = candidates += breaks[i] <= highest_allowed;
    uint32_t rank = ws_below_from(bits, &walk->choices, candidates), position = 0;
    for (uint32_t i = 0; i + 1 < width; i++) position += breaks[i] <= rank;
    return position;
}

WS_FLIP_LOOPS(static const ws_flip_loops loops, choose, WS_BREAKS);

const ws_rule ws_skc_rule = {
    .name = "skc",
    .source = "Selman, Kautz and Cohen",
    .parameters = parameters,
    .parameter_count = WS_COUNT(parameters),
    .complete = complete,
    .start = WS_START_RANDOM,
    .table_bytes = sizeof(uint64_t),
    .tabulate = tabulate,
    .loops = &loops,
};
