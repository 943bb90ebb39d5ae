/* Which engine walks a formula. The costs are nanoseconds per flip, fitted on random k-CNF for k
 * from 2 to 10; those of the bits engine are of its AVX-512 form. benchmarks/engine_choice.py
 * checks the choices. Changing one changes what a seed gives. */
#include <math.h>

#include "engines/bits.h"

static double mean_width(const ws_formula *formula) {
    return formula->size / (double)ws_max(formula->clauses, 1);
}

double ws_bits_break_cost(const ws_problem *problem) {
    double width = mean_width(problem->formula), blocks = (double)ws_bits_blocks(problem->formula);
    if (problem->counts_levels) return 50 + (5 + 4.5 * width) * blocks;
    return 36 + (3.6 + 0.9 * width) * blocks;
}

static bool bits_win(const ws_problem *problem) {
    const ws_formula *formula = problem->formula;
    double blocks = (double)ws_bits_blocks(formula), row = ws_mean_row(formula);
    double bytes = blocks * (double)ws_code_count(formula->variables) * LANES * sizeof(uint64_t);
    bool is_nearly_all_zeros = bytes > 128.0 * formula->size;
    if (!ws_bits_fit(formula) || is_nearly_all_zeros) return false;
    if (problem->is_uniform) return 21 + 4.2 * blocks < 27 + 1.15 * row;
    if (problem->counts_levels)
        return ws_bits_break_cost(problem) < 55 + 1.4 * mean_width(formula) * row;
    return ws_bits_break_cost(problem) < 44 + 1.8 * row;
}

/* Prefetching pays once literals and rows outgrow the second-level cache. Under the break-count
 * rules the prefetch engine also counts breaks afresh at each step, which is costly on long
 * rows. */
static bool prefetch_wins(const ws_problem *problem) {
    double size = problem->formula->size, row = ws_mean_row(problem->formula);
    if (problem->is_uniform) return size > 1.4e5;
    if (problem->counts_levels) return size > 6e5; /* every engine counts those afresh */
    return size > 2e5 + 60 * row * row * row;
}

/* Whether the walk, at a few flips for each clause that starts unsatisfied, is likely to end before
 * the watch engine would hand it over. */
static bool watch_wins(const ws_problem *problem) {
    const ws_formula *formula = problem->formula;
    if (!problem->is_uniform || problem->settings.restart != WS_NO_LIMIT || formula->size < 50000)
        return false;
    double unsatisfied = ldexp(formula->clauses, -(int)ws_min((uint64_t)mean_width(formula), 64));
    double visits_per_flip = 1 + formula->clauses / (double)formula->variables;
    return 40 * unsatisfied * visits_per_flip < formula->size;
}

static bool cached_fits(const ws_problem *problem) {
    return !problem->is_uniform && !problem->counts_levels && ws_cached_fits(problem->formula);
}

static const ws_engine *for_long_walks(const ws_problem *problem) {
    if (bits_win(problem)) return &ws_bits_engine;
    if (prefetch_wins(problem)) return &ws_prefetch_engine;
    return cached_fits(problem) ? &ws_cached_engine : &ws_counters_engine;
}

bool ws_choose_engines(const ws_problem *problem, const ws_engine *engines[2]) {
    engines[0] = problem->rule->engine;
    if (engines[0]) return true;
    const ws_formula *formula = problem->formula;
    const ws_overrides *overrides = problem->settings.overrides;
    ws_engine_kind kind = overrides ? (ws_engine_kind)overrides->engine : WS_ENGINE_AUTO;
    if (kind == WS_ENGINE_AUTO && watch_wins(problem)) kind = WS_ENGINE_WATCH;
    switch (kind) {
    case WS_ENGINE_AUTO:
        engines[0] = for_long_walks(problem);
        return true;
    case WS_ENGINE_COUNTERS:
        engines[0] = &ws_counters_engine;
        return true;
    case WS_ENGINE_PREFETCH:
        engines[0] = &ws_prefetch_engine;
        return true;
    case WS_ENGINE_CACHED:
        engines[0] = &ws_cached_engine;
        return cached_fits(problem);
    case WS_ENGINE_BITS:
        engines[0] = &ws_bits_engine;
        return ws_bits_fit(formula);
    case WS_ENGINE_WATCH:
        engines[0] = &ws_watch_engine;
        engines[1] = for_long_walks(problem);
        return problem->is_uniform;
    }
    return false;
}
