/* probSAT's weights. Maths libraries differ in the last bit of pow, and a seed must mean the same
 * everywhere, so these use only operations that IEEE 754 rounds exactly. */
#include "walk/rule.h"

#include <math.h>

static const double LOG_2 = 0.6931471805599453;

static double logarithm(double x) {
    int exponent;
    double fraction = frexp(x, &exponent);
    double ratio = (fraction - 1) / (fraction + 1), sum = 0;
    for (int odd = 35; odd > 0; odd -= 2) sum = sum * ratio * ratio + 1.0 / odd;
    return exponent * LOG_2 + 2 * ratio * sum;
}

/* e^-x, for x that is not negative. */
static double decay(double x) {
    if (!(x < 700)) return 0;
    int halvings = (int)(x / LOG_2);
    double rest = halvings * LOG_2 - x, sum = 1;
    for (int term = 18; term > 0; term--) sum = 1 + sum * rest / term;
    return ldexp(sum, -halvings);
}

static double relative_weight(const ws_rule_table *table, uint32_t breaks, uint32_t least) {
    if (!table->eps) return decay((breaks - least) * fabs(logarithm(table->cb)));
    return decay(table->cb * fabs(logarithm(table->eps + breaks) - logarithm(table->eps + least)));
}

void ws_rule_table_fill(ws_rule_table *table, const ws_settings *settings) {
    table->noise = (uint64_t)(settings->noise * 0x1p53);
    table->cb = settings->cb;
    table->eps = settings->eps;
    for (uint32_t i = 0; settings->rule == WS_RULE_PROBSAT && i < WS_TABLED_BREAKS; i++)
        table->weights[i] = relative_weight(table, i, 0);
}

double ws_sum_scaled_weights(const ws_rule_table *table, const uint32_t *breaks, uint32_t width,
                             double *sums) {
    uint32_t least = breaks[0];
    for (uint32_t i = 1; i < width; i++) least = (uint32_t)ws_min(least, breaks[i]);
    double total = 0;
    for (uint32_t i = 0; i < width; i++)
        sums[i] = total += relative_weight(table, breaks[i], least);
    return total;
}
