/* Looks into the core's objects for the tests: recounts the engines' incremental state from the
 * assignment, and reads the messages of survey propagation. tests/support/probe.py builds it. */
#include <stdlib.h>

#include "engines/bits.h"
#include "engines/cached.h"
#include "engines/gains.h"
#include "engines/tallies.h"
#include "engines/watch.h"
#include "survey/beliefs.h"
#include "walk/race.h"

#define EACH_CLAUSE(formula) for (uint32_t index = 0; index < (formula).clauses; index++)
#define EACH_VARIABLE(formula) for (uint32_t v = 1; v <= (formula).variables; v++)

/* Room to count in, by clause and by variable. */
typedef struct {
    int64_t *listed, *breaks, *makes, *weighted;
} counts;

static void count_listed(const ws_list *list, counts *fresh) {
    for (size_t i = 0; i < list->length; i++) fresh->listed[list->clauses[i]]++;
}

static uint32_t sum_of_true_variables(ws_clause clause, const uint8_t *values) {
    uint32_t sum = 0;
    for (uint32_t i = 0; i < clause.width; i++)
        if (ws_is_true(values, clause.literals[i])) sum += ws_variable(clause.literals[i]);
    return sum;
}

static bool counters_agree(const ws_counters *self, const uint8_t *values, counts *fresh) {
    count_listed(&self->list, fresh);
    EACH_CLAUSE(self->formula) {
        uint32_t tally = tally_of(self, width_variant(&self->formula), index);
        uint32_t count = ws_true_count(ws_clause_at(&self->formula, index), values);
        if (!tally || tally / ONE_TRUE != count || (tally & LISTED) != fresh->listed[index])
            return false;
    }
    return true;
}

static bool cached_agrees(const ws_cached *self, const uint8_t *values, counts *fresh) {
    count_listed(&self->list, fresh);
    EACH_CLAUSE(self->formula) {
        ws_clause clause = ws_clause_at(&self->formula, index);
        uint32_t count = ws_true_count(clause, values), sum = sum_of_true_variables(clause, values);
        int64_t word = (int64_t)count * WORD_ONE_TRUE + fresh->listed[index] * WORD_LISTED + sum;
        if (!word || fresh->listed[index] > 1 || self->words[index] != word) return false;
        if (count == 1) fresh->breaks[sum]++;
    }
    EACH_VARIABLE(self->formula) if (self->breaks[v] != fresh->breaks[v]) return false;
    return true;
}

static bool has_true_variable(ws_clause clause, uint32_t variable, const uint8_t *values) {
    for (uint32_t i = 0; i < clause.width; i++)
        if (ws_variable(clause.literals[i]) == variable && ws_is_true(values, clause.literals[i]))
            return true;
    return false;
}

static bool bits_agree(const ws_bits *self, const uint8_t *values, bool counts_breaks) {
    EACH_CLAUSE(self->formula) {
        uint64_t count = 0, sliced = 0, word = index / 64;
        EACH_VARIABLE(self->formula)
        count += has_true_variable(ws_clause_at(&self->formula, index), v, values);
        const uint64_t *planes =
            self->planes + word / LANES * self->plane_count * LANES + word % LANES;
        for (uint32_t i = 0; i < self->plane_count; i++)
            sliced |= (planes[i * LANES] >> index % 64 & 1) << i;
        bool is_critical = self->critical[word] >> index % 64 & 1;
        if (count != sliced || (counts_breaks && is_critical != (count == 1))) return false;
    }
    return true;
}

static bool watches_agree(const ws_watch *self, const uint8_t *values, counts *fresh) {
    count_listed(&self->list, fresh);
    EACH_VARIABLE(self->formula)
    for (uint32_t link = self->first[v]; link; link = self->next[link - 1])
        if (fresh->listed[link - 1]++ ||
            !has_true_variable(ws_clause_at(&self->formula, link - 1), v, values))
            return false;
    EACH_CLAUSE(self->formula) if (fresh->listed[index] != 1) return false;
    return true;
}

static bool gain_agrees(const ws_gains *self, uint32_t v, const counts *fresh) {
    uint32_t code = ws_false_code(self, v);
    if (!self->weighting)
        return self->counts[code] == fresh->makes[v] && self->counts[code ^ 1] == fresh->breaks[v];
    ws_dependents makes = self->dependents[code], breaks = self->dependents[code ^ 1];
    int64_t gain = ws_gain(self, self->weighting, v), least = self->offset ? (1 << 18) / 10 : 0;
    return makes.count == fresh->makes[v] && breaks.count == fresh->breaks[v] &&
           makes.weight - breaks.weight == fresh->weighted[v] &&
           (gain <= least || self->is_candidate[v] || gain <= self->ranking->levels[0][v].best);
}

static bool ranking_agrees(const ws_ranking *self, uint32_t variables) {
    uint32_t ties = 0;
    for (uint32_t v = 1; v <= variables; v++) {
        int64_t score = self->levels[0][v].best;
        if (score > self->root->best) return false;
        if (score && score == self->root->best && ws_ranking_tie(self, ties++) != v) return false;
    }
    return ties == self->root->ties;
}

static bool gains_agree(const ws_gains *self, const uint8_t *values, counts *fresh) {
    EACH_CLAUSE(self->formula) {
        ws_clause clause = ws_clause_at(&self->formula, index);
        uint64_t count = ws_true_count(clause, values), sum = sum_of_true_variables(clause, values);
        int64_t weight = self->weights ? self->weights[index] : 0;
        if (clause.width != 2 && (uint32_t)self->words[index] != count) return false;
        if (ws_is_unsatisfied(self, index) != !count) return false;
        if (count == 1) fresh->breaks[sum]++, fresh->weighted[sum] -= weight;
        for (uint32_t i = 0; !count && i < clause.width; i++) {
            fresh->makes[ws_variable(clause.literals[i])]++;
            fresh->weighted[ws_variable(clause.literals[i])] += weight;
        }
    }
    EACH_VARIABLE(self->formula) if (!gain_agrees(self, v, fresh)) return false;
    return !self->weighting || ranking_agrees(self->ranking, self->formula.variables);
}

static bool walker_agrees(const ws_walker *walker, counts *fresh) {
    const ws_problem *problem = walker->problem;
    const ws_engine *engine = problem->engines[walker->engine_number];
    const void *state = walker->states[walker->engine_number];
    const uint8_t *values = walker->walk.values;
    uint32_t unsatisfied = 0;
    EACH_CLAUSE(*problem->formula)
    unsatisfied += !ws_true_count(ws_clause_at(problem->formula, index), values);
    if (engine->count_unsatisfied(state) != unsatisfied) return false;
    switch (engine->kind) {
    case WS_ENGINE_COUNTERS:
    case WS_ENGINE_PREFETCH:
        return counters_agree(state, values, fresh) &&
               (problem->is_uniform || ((const ws_counters *)state)->unsatisfied == unsatisfied);
    case WS_ENGINE_CACHED:
        return cached_agrees(state, values, fresh);
    case WS_ENGINE_BITS:
        return bits_agree(state, values, !problem->is_uniform);
    case WS_ENGINE_WATCH:
        return watches_agree(state, values, fresh);
    default:
        return gains_agree(state, values, fresh);
    }
}

/* Recounts the state of every walker. Like the other probes of a race, it needs plain walkers. */
bool probe_is_consistent(const ws_race *race) {
    size_t clauses = race->problem.formula->clauses,
           variables = race->problem.formula->variables + 1u;
    bool agrees = true;
    for (unsigned i = 0; i < race->count && agrees; i++) {
        int64_t *room = calloc(3 * variables + clauses, sizeof *room);
        counts fresh = {room + 3 * variables, room, room + variables, room + 2 * variables};
        agrees = room && walker_agrees(race->threads[i].state, &fresh);
        free(room);
    }
    return agrees;
}

/* This and probe_has_ranked look at the first walker, under a rule that compares gains. */
uint32_t probe_unsatisfied_at(const ws_race *race, uint32_t slot) {
    return ((const ws_gains *)((const ws_walker *)race->threads[0].state)->states[0])
        ->unsatisfied[slot];
}

bool probe_has_ranked(const ws_race *race) {
    return ((const ws_gains *)((const ws_walker *)race->threads[0].state)->states[0])
        ->ranking->root->best;
}

int probe_engine(const ws_race *race) {
    const ws_walker *walker = race->threads[0].state;
    return (int)race->problem.engines[walker->engine_number]->kind;
}

/* Writes the message at each of the formula's literals, and needs room for one more. Surveys and
 * beliefs both begin with their layout. */
void probe_messages(const ws_layout *layout, float *messages) {
    for (size_t i = 0; i < ws_slot_count(layout); i++)
        messages[layout->places[i]] = layout->messages[i];
}

float probe_weight(const ws_beliefs *beliefs, int true_literals) {
    return beliefs->weights[true_literals];
}
