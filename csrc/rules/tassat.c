/* TaSSAT: the best flip by clause weights, and where none gains, each unsatisfied clause takes
 * weight from a satisfied one. Only flips are counted. */
#include "engines/best_gain.h"
#include "rules/rules.h"

enum { FIRST_SHARE, OWN_SHARE, BASE_SHARE, RANDOM_DONOR };

static const ws_option parameters[] = {
    {"first_share", WS_KIND_REAL, WS_PARAMETER(FIRST_SHARE), 0, 1, "X",
     "The fraction that a donor clause gives if it has the initial weight.", "1"},
    {"own_share", WS_KIND_REAL, WS_PARAMETER(OWN_SHARE), 0.001, 1, "X",
     "The fraction of its own weight that any other donor clause gives.", "0.075"},
    {"base_share", WS_KIND_REAL, WS_PARAMETER(BASE_SHARE), 0, 1, "X",
     "The fraction of the initial weight that a donor clause gives on top of own_share.", "0.175"},
    {"random_donor", WS_KIND_REAL, WS_PARAMETER(RANDOM_DONOR), 0, 1, "P",
     "Chance that the donor is a random clause, not the heaviest neighbour.", "0.1"},
};

static void complete(double *values, const ws_formula *formula) {
    (void)formula;
    ws_default_to(&values[FIRST_SHARE], 1);
    ws_default_to(&values[OWN_SHARE], 0.075);
    ws_default_to(&values[BASE_SHARE], 0.175);
    ws_default_to(&values[RANDOM_DONOR], 0.1);
}

static const ws_weighting WEIGHTING = WS_ANY_WEIGHTS;
enum {
    INITIAL = 100 << 12,
    DONOR_DRAWS = 50,
    MOST_TRANSFERS = 200 /* rounds without a flip; then a random flip keeps the walk going */
};

/* With a variable in every clause, one flip can take minutes of transfers. So a batch may end in
 * the middle of them, and the next goes on from there. */
typedef struct {
    ws_gains gains;
    uint32_t rounds;    /* of transfers, since the last flip */
    uint32_t receivers; /* the unsatisfied clauses that this round has still to serve */
} state;

static void *create(const ws_problem *problem, ws_pool *pool) {
    return ws_gains_create(problem, pool, sizeof(state), WEIGHTING);
}

static uint32_t reset(void *stored, const ws_problem *problem, const uint8_t *values) {
    state *self = stored;
    self->rounds = self->receivers = 0;
    return ws_gains_reset(&self->gains, problem, values, INITIAL);
}

/* While the unsatisfied clauses receive weight, this is subtracted from their entries in `weights`.
 * They then seem far too light to give any, so the search for a donor need not test whether a
 * clause is satisfied. The shift is not applied to the variables' gains. */
static const int64_t HIDING_SHIFT = INT64_C(1) << 62;

WS_INLINE void shift_unsatisfied(ws_gains *self, int64_t shift) {
    for (uint32_t slot = 0; slot < self->unsatisfied_count; slot++)
        self->weights[self->unsatisfied[slot]] += shift;
}

/* The first of the heaviest satisfied clauses that share a literal with this one, or WS_NONE. */
WS_INLINE uint32_t heaviest_neighbour(const ws_gains *self, ws_walk *walk, uint32_t index) {
    ws_clause clause = ws_clause_at(&self->formula, index);
    uint32_t donor = WS_NONE;
    int64_t heaviest = -HIDING_SHIFT / 2;
    for (uint32_t i = 0; i < clause.width; i++) {
        ws_row row = ws_row_at(&self->index, ws_code(clause.literals[i]));
        walk->work += (uint64_t)(row.end - row.begin) / 2 + 4;
        for (; row.begin < row.end; row.begin++)
            if (WS_RARELY(self->weights[*row.begin] > heaviest)) {
                donor = *row.begin;
                heaviest = self->weights[donor];
                __asm__(""); /* keeps the branch, which is quicker than a chain of moves */
            }
    }
    return donor;
}

WS_INLINE bool can_donate(const ws_gains *self, uint32_t clause) {
    return self->weights[clause] >= INITIAL;
}

/* A uniform clause among those that can donate, or WS_NONE. */
WS_INLINE uint32_t random_donor(const ws_gains *self, ws_walk *walk) {
    uint32_t clauses = self->formula.clauses, clause, count = 0;
    for (unsigned draw = 0; draw < DONOR_DRAWS; draw++) {
        clause = ws_below(&walk->draws, clauses);
        if (can_donate(self, clause)) return clause;
    }
    walk->work += clauses;
    for (clause = 0; clause < clauses; clause++) count += can_donate(self, clause);
    if (!count) return WS_NONE;
    count = ws_below(&walk->draws, count);
    for (clause = 0; !can_donate(self, clause) || count--;) clause++;
    return clause;
}

WS_INLINE void transfer(ws_gains *self, ws_walk *walk, const double *values, uint32_t clause) {
    WS_ASSERT(ws_is_unsatisfied(self, clause));
    walk->work++;
    uint32_t donor =
        ws_happens(walk, values[RANDOM_DONOR]) ? WS_NONE : heaviest_neighbour(self, walk, clause);
    if (donor == WS_NONE) donor = random_donor(self, walk);
    if (donor == WS_NONE) return;
    WS_ASSERT(!ws_is_unsatisfied(self, donor));
    double weight = (double)self->weights[donor];
    int64_t moved =
        (int64_t)(weight == INITIAL ? values[FIRST_SHARE] * INITIAL
                                    : values[OWN_SHARE] * weight + values[BASE_SHARE] * INITIAL);
    ws_weigh_satisfied(self, donor, -moved);
    ws_weigh_unsatisfied(self, clause, moved);
}

static uint32_t run(void *stored, const ws_problem *problem, ws_walk *stored_walk, uint32_t flips) {
    state self = *(state *)stored;
    ws_gains *gains = &self.gains;
    ws_walk walk = *stored_walk;
    uint32_t made = 0;
    uint64_t work_end = walk.work + WS_BATCH_WORK;
    while (made < flips && gains->unsatisfied_count && walk.work < work_end) {
        WS_ASSERT(self.receivers <= gains->unsatisfied_count);
        while (self.receivers && walk.work < work_end)
            transfer(gains, &walk, problem->settings.parameters,
                     gains->unsatisfied[gains->unsatisfied_count - self.receivers--]);
        if (self.receivers) break;
        uint32_t variable = ws_best_variable(gains, WEIGHTING, &walk, 0);
        if (!variable && self.rounds < MOST_TRANSFERS) {
            if (!self.rounds++) shift_unsatisfied(gains, -HIDING_SHIFT);
            self.receivers = gains->unsatisfied_count;
            continue;
        }
        if (self.rounds) shift_unsatisfied(gains, HIDING_SHIFT);
        if (!variable) {
            ws_clause clause = ws_draw_unsatisfied(gains, &walk);
            variable = ws_variable(clause.literals[ws_below(&walk.draws, clause.width)]);
        }
        ws_flip_with_gains(gains, WEIGHTING, &walk, variable);
        self.rounds = 0;
        made++;
    }
    *(state *)stored = self;
    *stored_walk = walk;
    return made;
}

static const ws_engine engine = {
    WS_ENGINE_AUTO, ws_gains_share, create, reset, run, ws_gains_count_unsatisfied};

const ws_rule ws_tassat_rule = {
    .name = "tassat",
    .source = "Chowdhury, Codel and Heule",
    .parameters = parameters,
    .parameter_count = WS_COUNT(parameters),
    .complete = complete,
    .start = WS_START_RANDOM,
    .propagates = true,
    .engine = &engine,
};
