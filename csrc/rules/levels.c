/* A literal is drawn with a weight that is the product of four terms:
 *
 *     (1 + break / break_offset)^-break_power
 *     e^(make_rate * make)
 *     e^(second_rate * second)
 *     undo_factor, if flipping it would undo the flip that broke the clause
 *
 * ws_levels says what make and second count. The second level is that of WalkSATlm, by Cai, Su and
 * Luo, and drawing by weight is from probSAT. */
#include <math.h>

#include "base/maths.h"
#include "engines/flip_loops.h"
#include "rules/rules.h"

enum { BREAK_POWER, BREAK_OFFSET, MAKE_RATE, SECOND_RATE, UNDO_FACTOR, PARAMETERS };

static const ws_option parameters[PARAMETERS] = {
    {"break_power", WS_KIND_REAL, WS_PARAMETER(BREAK_POWER), 0, 1e6, "X",
     "A literal weighs (1+break/break_offset)^-break_power.", "by width and size"},
    {"break_offset", WS_KIND_POSITIVE, WS_PARAMETER(BREAK_OFFSET), 0, 1e6, "X", "See break_power.",
     "by width and size"},
    {"make_rate", WS_KIND_REAL, WS_PARAMETER(MAKE_RATE), 0, 10, "X",
     "Multiplies a literal's weight by e^(make_rate*make).", "by width and size"},
    {"second_rate", WS_KIND_REAL, WS_PARAMETER(SECOND_RATE), 0, 10, "X",
     "Multiplies a literal's weight by e^(second_rate*(make2-break2)).", "by width and size"},
    {"undo_factor", WS_KIND_POSITIVE, WS_PARAMETER(UNDO_FACTOR), 0, 1e6, "X",
     "Multiplies the weight of the literal whose flip broke the clause.", "by width and size"},
};

/* benchmarks/fit_levels.py has fitted these on uniform random k-SAT. No one set suits all sizes: on
 * a small formula a greedy walk gets trapped, and on a large one a restless walk never settles. */
static void complete(double *values, const ws_formula *formula) {
    static const struct {
        double if_small[PARAMETERS];
        uint32_t large_from; /* in clauses */
        double if_large[PARAMETERS];
    } by_width[] = {
        [3] = {{5.3, 0.389, 0, 0, 0.0559}, 8000, {4.64, 0.364, 0, 0, 0.0882}},
        [4] = {{24.2, 4.31, 0, 0, 0.00996}, 3400, {20.1, 4.21, 0, 0, 0.028}},
        [5] = {{35.7, 12.7, 1.75, 0.0675, 0.0199}, 4200, {68.3, 19.3, 2.13, 0.179, 0.0126}},
        [6] = {{49.2, 17.3, 1.48, 0.15, 0.0172}, 4600, {27.4, 10.3, 1.82, 0.18, 0.047}},
        [7] = {{39.8, 10, 2.35, 0.13, 0.000591}, 6300, {30.8, 12.5, 2.07, 0.18, 0.0462}},
    };
    uint64_t width = ws_min(ws_max(ws_usual_width(formula), 3), WS_COUNT(by_width) - 1);
    bool is_large = formula->clauses >= by_width[width].large_from;
    const double *defaults = is_large ? by_width[width].if_large : by_width[width].if_small;
    for (unsigned i = 0; i < PARAMETERS; i++) ws_default_to(&values[i], defaults[i]);
}

static bool needs_levels(const double *values) {
    return values[MAKE_RATE] > 0 || values[SECOND_RATE] > 0;
}

enum { TABLED = 256, LEAST_TABLED_SECOND = -TABLED / 2 };

/* The terms, by their counts. A term is NaN if it is so far from 1 that a product of four such
 * terms might overflow or vanish. */
typedef struct {
    double by_break[TABLED], by_make[TABLED], by_second[TABLED], by_undoing[2];
    double values[PARAMETERS];
    bool needs_levels;
} weighting;

static double break_exponent(const double *values, uint32_t breaks) {
    double offset = values[BREAK_OFFSET];
    return -values[BREAK_POWER] * (ws_logarithm(offset + breaks) - ws_logarithm(offset));
}

static double term(double exponent) {
    if (fabs(exponent) > 150) return NAN;
    return exponent < 0 ? ws_decay(-exponent) : 1 / ws_decay(exponent);
}

static void tabulate(void *stored, const double *values) {
    weighting *table = stored;
    for (unsigned i = 0; i < PARAMETERS; i++) table->values[i] = values[i];
    table->needs_levels = needs_levels(values);
    table->by_undoing[false] = 1;
    table->by_undoing[true] = term(ws_logarithm(values[UNDO_FACTOR]));
    for (int i = 0; i < TABLED; i++) table->by_break[i] = term(break_exponent(values, (uint32_t)i));
    for (int i = 0; table->needs_levels && i < TABLED; i++) {
        table->by_make[i] = term(values[MAKE_RATE] * i);
        table->by_second[i] = term(values[SECOND_RATE] * (LEAST_TABLED_SECOND + i));
    }
}

/* The logarithm of a literal's weight. */
__attribute__((noinline, cold)) static double exponent_of(const weighting *table, uint32_t breaks,
                                                          const ws_levels *levels, bool undoes) {
    const double *values = table->values;
    double exponent = break_exponent(values, breaks);
    if (undoes) exponent += ws_logarithm(values[UNDO_FACTOR]);
    if (!table->needs_levels) return exponent;
    return exponent + values[MAKE_RATE] * levels->make + values[SECOND_RATE] * levels->second;
}

/* For any counts: running sums of the weights, scaled so that the greatest weight is 1. Returns the
 * last. */
WS_INLINE double sum_scaled_weights(const weighting *table, ws_walk *walk, uint32_t width) {
    double *sums = walk->sums, greatest = -INFINITY, total = 0;
    for (uint32_t i = 0; i < width; i++) {
        sums[i] = exponent_of(table, walk->breaks[i], &walk->levels[i], i == walk->undoing);
        greatest = fmax(greatest, sums[i]);
    }
    for (uint32_t i = 0; i < width; i++) sums[i] = total += ws_decay(greatest - sums[i]);
    return total;
}

/* Running sums of the weights. Returns the last, or NaN if the table lacks a term. */
WS_INLINE double sum_tabled_weights(const weighting *table, ws_walk *walk, uint32_t width,
                                    bool has_levels) {
    uint32_t all_bits = 0;
    double total = 0;
    for (uint32_t i = 0; i < width; i++) {
        uint32_t breaks = walk->breaks[i];
        double weight = table->by_break[breaks % TABLED] * table->by_undoing[i == walk->undoing];
        all_bits |= breaks;
        if (has_levels) {
            uint32_t make = walk->levels[i].make;
            uint32_t second = (uint32_t)walk->levels[i].second - (uint32_t)LEAST_TABLED_SECOND;
            weight *= table->by_make[make % TABLED] * table->by_second[second % TABLED];
            all_bits |= make | second;
        }
        walk->sums[i] = total += weight;
    }
    return all_bits < TABLED ? total : NAN;
}

WS_INLINE uint32_t choose(const void *stored, ws_walk *walk, uint32_t width, uint32_t bits) {
    (void)bits;
    const weighting *table = stored;
    double total = table->needs_levels ? sum_tabled_weights(table, walk, width, true)
                                       : sum_tabled_weights(table, walk, width, false);
    if (WS_RARELY(isnan(total))) total = sum_scaled_weights(table, walk, width);
    return ws_draw_by_weight(walk->sums, total, width, &walk->choices);
}

WS_FLIP_LOOPS(static const ws_flip_loops loops, choose, WS_LEVELS);

const ws_rule ws_levels_rule = {
    .name = "levels",
    .parameters = parameters,
    .parameter_count = WS_COUNT(parameters),
    .complete = complete,
    .start = WS_START_RANDOM,
    .table_bytes = sizeof(weighting),
    .tabulate = tabulate,
    .needs_levels = needs_levels,
    .loops = &loops,
};
