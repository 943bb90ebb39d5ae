/* Which kernels make many runs. Unlike the choice of an engine, this changes no walk, so it may
 * depend on the CPU and on the number of runs. The costs are nanoseconds, fitted on random 3-CNF.
 * benchmarks/many_runs.py checks the choices. */
#include "engines/bits.h"
#include "engines/interleaved.h"
#include "engines/lookup.h"
#include "engines/sliced.h"

enum { FEWEST_RUNS_TO_LOOK_UP = 12 }; /* fewer short runs would not repay building the lines */

static bool is_on_bits(const ws_problem *problem) { return problem->engines[0] == &ws_bits_engine; }

static bool fits_a_kernel(const ws_problem *problem) {
    const ws_formula *formula = problem->formula;
    const ws_flip_loops *loops = problem->rule->loops;
    if (!loops || loops->sees == WS_LEVELS || !formula->clauses) return false;
    if (problem->settings.init == WS_START_PROPAGATE) return false; /* only a walker starts so */
    return formula->max_width <= 3 && problem->given->variables <= WS_MOST_KERNEL_VARIABLES;
}

static bool sliced_fits(const ws_problem *problem) {
    return is_on_bits(problem) && problem->formula->clauses <= WS_MOST_SLICED_CLAUSES;
}

static bool lookup_fits(const ws_problem *problem) {
    uint32_t clauses = problem->formula->clauses;
    if (problem->is_uniform || problem->settings.vector_level < WS_AVX2) return false;
    if (is_on_bits(problem)) return clauses <= WS_MOST_RANKED_CLAUSES;
    return problem->engines[0] == &ws_cached_engine && clauses <= WS_MOST_LISTED_CLAUSES;
}

static bool interleaved_fits(const ws_problem *problem) {
    return is_on_bits(problem) && ws_has_width(problem->formula, 3) &&
           problem->settings.vector_level >= WS_AVX2;
}

/* A flip on the bits engine, in the interleaved kernel if that fits. */
static double bits_cost(const ws_problem *problem) {
    /* By vector level: for a rule that counts breaks, and then for one that does not. */
    static const double per_block[][2] = {
        [WS_PORTABLE] = {78, 24}, [WS_AVX2] = {12, 5}, [WS_AVX512] = {5, 3}};
    double fixed = problem->is_uniform ? 12 : 21;
    if (!interleaved_fits(problem)) fixed *= 2;
    double blocks = (double)ws_bits_blocks(problem->formula);
    return fixed + blocks * per_block[problem->settings.vector_level][problem->is_uniform];
}

static double lookup_cost(const ws_problem *problem) {
    double row = ws_mean_row(problem->formula);
    return row < 8 ? 33 : 4.2 * row;
}

static bool lookup_pays(const ws_problem *problem, uint64_t runs) {
    if (!lookup_fits(problem) || runs < FEWEST_RUNS_TO_LOOK_UP) return false;
    return !is_on_bits(problem) || lookup_cost(problem) < bits_cost(problem);
}

/* The walks with which the sliced kernel is as fast as one whose flips cost `other_cost`. */
static uint32_t fewest_sliced_walks(const ws_problem *problem, double other_cost) {
    double clauses = problem->formula->clauses;
    if (problem->is_uniform) return (uint32_t)((1000 + 2.2 * clauses) / (other_cost - 1));
    return (uint32_t)((1500 + 7 * clauses) / (other_cost - 4.5));
}

static ws_kernel_plan sliced_plan(const ws_problem *problem, uint64_t runs, uint32_t fewest_walks) {
    uint64_t seats = ws_min(ws_sliced_seats(problem->settings.vector_level), runs);
    return (ws_kernel_plan){&ws_sliced_kernel, (uint32_t)seats, fewest_walks};
}

/* A lazy list cannot be handed over, so the lookup kernel finishes all its walks. */
static ws_kernel_plan lookup_plan(uint64_t runs) {
    return (ws_kernel_plan){&ws_lookup_kernel, (uint32_t)ws_min(WS_LOOKUP_SEATS, runs), 1};
}

static const ws_kernel_plan interleaved_plan = {&ws_interleaved_kernel, WS_INTERLEAVED_SEATS,
                                                WS_INTERLEAVED_SEATS};

static uint32_t force_kernel(const ws_problem *problem, uint64_t runs, ws_kernel_plan *plan) {
    if (!fits_a_kernel(problem)) return WS_NONE;
    switch (problem->settings.overrides->kernel) {
    case WS_KERNEL_SLICED:
        *plan = sliced_plan(problem, runs, 1);
        return sliced_fits(problem) ? 1 : WS_NONE;
    case WS_KERNEL_LOOKUP:
        *plan = lookup_plan(runs);
        return lookup_fits(problem) ? 1 : WS_NONE;
    default:
        *plan = interleaved_plan;
        return interleaved_fits(problem) ? 1 : WS_NONE;
    }
}

uint32_t ws_choose_kernels(const ws_problem *problem, uint64_t runs,
                           ws_kernel_plan plans[WS_MOST_KERNELS]) {
    const ws_overrides *overrides = problem->settings.overrides;
    if (overrides && overrides->kernel == WS_NO_KERNEL) return 0;
    if (overrides && overrides->kernel != WS_ANY_KERNEL) return force_kernel(problem, runs, plans);
    if (!fits_a_kernel(problem)) return 0;
    bool looks_up = lookup_pays(problem, runs);
    uint32_t count = 0;
    if (sliced_fits(problem)) {
        double other_cost = looks_up ? lookup_cost(problem) : bits_cost(problem);
        ws_kernel_plan plan = sliced_plan(problem, runs, fewest_sliced_walks(problem, other_cost));
        bool pays_clearly = 3 * plan.seats >= 4 * plan.fewest_walks;
        if (pays_clearly) plans[count++] = plan;
    }
    if (looks_up)
        plans[count++] = lookup_plan(runs);
    else if (interleaved_fits(problem) && runs >= WS_INTERLEAVED_SEATS)
        plans[count++] = interleaved_plan;
    return count;
}
