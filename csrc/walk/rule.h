/* The rules: which position of the drawn clause to flip. A literal's break count is the number of
 * clauses that its flip would leave unsatisfied. Choices take no branch, as none is predictable. */
#ifndef WS_RULE_H
#define WS_RULE_H

#include "base/random.h"

enum { WS_TABLED_BREAKS = 256 };

typedef struct {
    uint64_t noise; /* out of 2^53 */
    double cb, eps;
    double weights[WS_TABLED_BREAKS]; /* probSAT's, by break count; the first is 1 */
} ws_rule_table;

void ws_rule_table_fill(ws_rule_table *table, const ws_settings *settings);
/* Running sums of the weights, scaled so that the greatest weight is 1. Returns the last. */
double ws_sum_scaled_weights(const ws_rule_table *table, const uint32_t *breaks, uint32_t width,
                             double *sums);

/* Selman, Kautz and Cohen's. Overwrites `breaks`. */
WS_INLINE uint32_t ws_choose_skc(const ws_rule_table *table, uint32_t *breaks, uint32_t width,
                                 uint32_t bits, ws_random *random) {
    uint32_t least = breaks[0], candidates = 0;
    for (uint32_t i = 1; i < width; i++) least = breaks[i] < least ? breaks[i] : least;
    bool noisy = ws_word(random) >> 11 < table->noise;
    uint32_t highest_allowed = least | -(uint32_t)(noisy & (least > 0));
    for (uint32_t i = 0; i < width; i++) {
        bool allowed = breaks[i] <= highest_allowed;
        breaks[candidates] = i;
        candidates += allowed;
    }
    return breaks[ws_below_from(bits, random, candidates)];
}

/* Balint and Schöning's probSAT. `sums` is room for `width` numbers. */
WS_INLINE uint32_t ws_choose_probsat(const ws_rule_table *table, const uint32_t *breaks,
                                     uint32_t width, double *sums, ws_random *random) {
    uint32_t all_bits = breaks[0], position = 0;
    double total = sums[0] = table->weights[breaks[0] % WS_TABLED_BREAKS];
    for (uint32_t i = 1; i < width; i++) {
        all_bits |= breaks[i];
        sums[i] = total += table->weights[breaks[i] % WS_TABLED_BREAKS];
    }
    if (WS_RARELY(all_bits >= WS_TABLED_BREAKS || total < 0x1p-900))
        total = ws_sum_scaled_weights(table, breaks, width, sums);
    double point = (double)(int64_t)(ws_word(random) >> 11) * 0x1p-53 * total;
    for (uint32_t i = 0; i + 1 < width; i++) position += sums[i] <= point;
    return position;
}

#endif
