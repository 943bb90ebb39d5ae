/* probSAT: a literal is drawn with a weight that falls with its break count. */
#include <math.h>

#include "base/maths.h"
#include "engines/flip_loops.h"
#include "rules/rules.h"

enum { CB, EPS };

static const ws_option parameters[] = {
    {"cb", WS_KIND_REAL, WS_PARAMETER(CB), 0, 1e300, "X",
     "A literal is drawn with weight cb^-break; see also eps.", "by clause width"},
    {"eps", WS_KIND_POSITIVE, WS_PARAMETER(EPS), 0, 1e300, "X",
     "If given, a literal weighs (eps+break)^-cb.", "0.9 up to width 3"},
};

static const char *objection(const double *values) {
    return values[CB] < 1 && isnan(values[EPS]) ? "cb must be at least 1, unless eps is given"
                                                : NULL;
}

/* The published constants for uniform random k-SAT. */
static void complete(double *values, const ws_formula *formula) {
    static const double cb_by_width[] = {[4] = 2.85, 3.7, 5.1, 5.4};
    uint64_t width = ws_usual_width(formula);
    if (width <= 3) ws_default_to(&values[EPS], 0.9);
    ws_default_to(&values[CB], isnan(values[EPS]) ? cb_by_width[ws_min(width, 7)] : 2.06);
}

enum { TABLED_BREAKS = 256 };

typedef struct {
    double cb, eps;
    double weights[TABLED_BREAKS]; /* by break count; the first is 1 */
} weighting;

__attribute__((noinline, cold)) static double relative_weight(const weighting *table,
                                                              uint32_t breaks, uint32_t least) {
    if (isnan(table->eps)) return ws_decay((breaks - least) * fabs(ws_logarithm(table->cb)));
    return ws_decay(table->cb *
                    fabs(ws_logarithm(table->eps + breaks) - ws_logarithm(table->eps + least)));
}

static void tabulate(void *stored, const double *values) {
    weighting *table = stored;
    table->cb = values[CB];
    table->eps = values[EPS];
    for (uint32_t i = 0; i < TABLED_BREAKS; i++) table->weights[i] = relative_weight(table, i, 0);
}

/* Running sums of the weights, scaled so that the greatest weight is 1. Returns the last. */
WS_INLINE double sum_scaled_weights(const weighting *table, const uint32_t *breaks, uint32_t width,
                                    double *sums) {
    uint32_t least = breaks[0];
    for (uint32_t i = 1; i < width; i++) least = (uint32_t)ws_min(least, breaks[i]);
    double total = 0;
    for (uint32_t i = 0; i < width; i++)
        sums[i] = total += relative_weight(table, breaks[i], least);
    return total;
}

WS_INLINE uint32_t choose(const void *stored, ws_walk *walk, uint32_t width, uint32_t bits) {
    (void)bits;
    const weighting *table = stored;
    const uint32_t *breaks = walk->breaks;
    uint32_t all_bits = breaks[0];
    double *sums = walk->sums, total = sums[0] = table->weights[breaks[0] % TABLED_BREAKS];
    for (uint32_t i = 1; i < width; i++) {
        all_bits |= breaks[i];
        sums[i] = total += table->weights[breaks[i] % TABLED_BREAKS];
    }
    if (WS_RARELY(all_bits >= TABLED_BREAKS || total < 0x1p-900))
        total = sum_scaled_weights(table, breaks, width, sums);
    return ws_draw_by_weight(sums, total, width, &walk->choices);
}

WS_FLIP_LOOPS(static const ws_flip_loops loops, choose, WS_BREAKS);

const ws_rule ws_probsat_rule = {
    .name = "probsat",
    .source = "Balint and Schöning",
    .parameters = parameters,
    .parameter_count = WS_COUNT(parameters),
    .objection = objection,
    .complete = complete,
    .start = WS_START_RANDOM,
    .table_bytes = sizeof(weighting),
    .tabulate = tabulate,
    .loops = &loops,
};
