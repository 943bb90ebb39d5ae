#include "cnf/shape.h"

#include <math.h>

#include "base/memory.h"
#include "base/random.h"

enum { WIDEST_PAIRED = 16, SAMPLED_PAIRS = 4096, SLOTS_PER_PAIR = 4 };

/* The variance of the variables' counts over their mean is 1 in a random formula, where they are
 * Poisson counts. With a few dozen variables, chance takes it to about 1.5. */
static const double MOST_DISPERSION = 1.6;

static void sum_counts(const uint32_t *counts, const ws_formula *formula, ws_shape *shape) {
    double squares = 0, leanings = 0, lead_of_positive = 0, size = formula->size;
    for (size_t code = 2; code < ws_code_count(formula->variables); code += 2) {
        double positive = counts[code], negative = counts[code + 1];
        shape->variables += positive + negative > 0;
        squares += positive * positive + negative * negative;
        lead_of_positive += positive - negative;
        leanings += (positive - negative) * (positive - negative);
    }
    shape->typical_row = squares / size;
    /* Under fair signs this ratio is 1, with a standard deviation of about sqrt(2 / n). */
    shape->has_leaning_signs = leanings / size > 1 + 5 * sqrt(2.0 / shape->variables);
    double dispersion = (2 * squares - leanings) / size - size / shape->variables;
    bool has_balanced_signs = fabs(lead_of_positive) < size / 10 + 4 * sqrt(size);
    shape->looks_random = dispersion < MOST_DISPERSION && has_balanced_signs;
}

/* Returns the number of pairs of literals that share a clause. */
static double sum_widths(const ws_formula *formula, ws_shape *shape) {
    uint64_t by_width[64] = {0};
    if (!formula->starts) by_width[ws_min(formula->max_width, 63)] = formula->clauses;
    for (uint32_t index = 0; formula->starts && index < formula->clauses; index++)
        by_width[ws_min(ws_clause_at(formula, index).width, 63)]++;
    double pairs = 0;
    for (int width = 1; width < 64; width++) {
        shape->load += ldexp((double)by_width[width], -width) / shape->variables;
        if (width <= WIDEST_PAIRED) pairs += (double)by_width[width] * width * (width - 1) / 2;
    }
    shape->mean_width = formula->size / (double)formula->clauses;
    return pairs;
}

typedef struct {
    uint32_t low, high, count;
} pair;

/* The pairs of variables that share a clause, among the variables whose hash is low enough. */
typedef struct {
    uint32_t highest_hash;
    pair *slots; /* a hash table */
    uint32_t slot_count, used;
    double pairs, repeats; /* a pair that occurs c times adds c(c - 1) / 2 repeats */
} pair_sample;

WS_INLINE bool is_sampled(const pair_sample *sample, uint32_t variable) {
    return (uint32_t)(ws_mix(variable) >> 32) <= sample->highest_hash;
}

static void add_pair(pair_sample *sample, uint32_t a, uint32_t b) {
    uint32_t low = (uint32_t)ws_min(a, b), high = (uint32_t)ws_max(a, b);
    if (low == high || 2 * sample->used > sample->slot_count) return;
    uint32_t at = ws_scale((uint32_t)ws_mix((uint64_t)low << 32 | high), sample->slot_count);
    while (sample->slots[at].count &&
           (sample->slots[at].low != low || sample->slots[at].high != high))
        at = (at + 1) % sample->slot_count;
    sample->used += !sample->slots[at].count;
    sample->repeats += sample->slots[at].count;
    sample->pairs++;
    sample->slots[at] = (pair){low, high, sample->slots[at].count + 1};
}

static void add_pairs(pair_sample *sample, ws_clause clause) {
    uint32_t sampled[WIDEST_PAIRED], count = 0;
    for (uint32_t i = 0; i < clause.width; i++) {
        sampled[count] = ws_variable(clause.literals[i]);
        count += is_sampled(sample, sampled[count]); /* a branch on a hash would be mispredicted */
    }
    for (uint32_t i = 1; i < count; i++)
        for (uint32_t j = 0; j < i; j++) add_pair(sample, sampled[i], sampled[j]);
}

/* An encoding of a gate or a constraint has the same variables in several clauses. */
static ws_status look_for_repeated_pairs(const ws_formula *formula, const uint32_t *counts,
                                         double pairs, const int *stop, ws_shape *shape) {
    double share = pairs > SAMPLED_PAIRS ? sqrt(SAMPLED_PAIRS / pairs) : 1, variables = 0;
    pair_sample sample = {(uint32_t)(share * UINT32_MAX),
                          .slot_count =
                              SLOTS_PER_PAIR * (1 + (uint32_t)fmin(pairs, SAMPLED_PAIRS))};
    sample.slots = ws_allocate(sample.slot_count, sizeof *sample.slots);
    if (!sample.slots) return WS_NO_MEMORY;
    for (uint32_t index = 0; index < formula->clauses && !ws_stop_requested(stop); index++)
        if (ws_clause_at(formula, index).width <= WIDEST_PAIRED)
            add_pairs(&sample, ws_clause_at(formula, index));
    ws_free(sample.slots);
    for (uint32_t variable = 1; variable <= formula->variables; variable++) {
        bool occurs = counts[2 * variable] || counts[2 * variable + 1];
        if (occurs && is_sampled(&sample, variable)) variables++;
    }
    double by_chance = sample.pairs * sample.pairs / fmax(1, variables * (variables - 1));
    shape->looks_random =
        sample.repeats <= 1.2 * by_chance + 2 * sqrt(by_chance) + sample.pairs / 25;
    return WS_OK;
}

ws_status ws_measure_shape(const ws_formula *formula, const int *stop, ws_shape *shape) {
    *shape = (ws_shape){0};
    if (!formula->size) return WS_OK;
    uint32_t *counts = ws_allocate(ws_code_count(formula->variables), sizeof *counts);
    if (!counts) return WS_NO_MEMORY;
    uint32_t counted = 0;
    for (; counted < formula->size && !ws_stop_requested(stop); counted++)
        counts[ws_code(formula->literals[counted])]++;
    ws_status status = counted == formula->size ? WS_OK : WS_STOPPED;
    if (status == WS_OK) {
        sum_counts(counts, formula, shape);
        double pairs = sum_widths(formula, shape);
        if (shape->looks_random)
            status = look_for_repeated_pairs(formula, counts, pairs, stop, shape);
    }
    ws_free(counts);
    if (status == WS_OK && ws_stop_requested(stop)) return WS_STOPPED;
    return status;
}
