/* Gains, for rules that compare variables by what a flip would make as well as break.
 *
 * A clause depends on one of its literals if all its other literals are false. So the clauses that
 * depend on a false literal are those that its flip would make, and those that depend on a true one
 * are those that its flip would break. A variable's gain is the weight of the first, less that of
 * the second. Weights are integers, so sums never drift.
 *
 * A rule builds its engine around this state, and says by a constant which weights it has.
 * On structured formulas, the mispredicted end of each loop over a short row limits the speed. */
#ifndef WS_GAINS_H
#define WS_GAINS_H

#include "engines/engine.h"
#include "engines/ranking.h"

typedef enum { WS_UNWEIGHTED, WS_POSITIVE_WEIGHTS, WS_ANY_WEIGHTS } ws_weighting;

/* The clauses that depend on a literal. */
typedef struct {
    int64_t count, weight;
} ws_dependents;

typedef struct {
    ws_formula formula;
    /* Each row begins with its binary clauses. They need no word in `words`, since the value of the
     * other literal tells their state. */
    ws_index index;
    const uint32_t *binary_ends; /* by code, like the index's starts */
    const uint32_t *partners;    /* beside a binary clause's entry: the code of its other literal */
    /* By clause, unless binary: the number of its true literals in the low half, and the sum of
     * their codes in the high half. With one true literal, the sum is that literal's code. */
    uint64_t *words;
    uint8_t *is_false;               /* by code */
    uint32_t *unsatisfied, *slot_of; /* a list of clauses, and by clause its place in it */
    uint32_t unsatisfied_count;
    uint32_t *scratch; /* room for a row */
    ws_weighting weighting;

    int32_t *counts; /* by code: the number of dependents; kept up to date only without weights */

    /* The rest is used only with weights. */
    ws_dependents *dependents; /* by code */
    int64_t *weights;          /* by clause */
    int64_t offset; /* added to every weight, so that changing all of them alike is cheap */
    /* Every variable whose flip gains is among the candidates, or is in the ranking with a score of
     * at least its gain. */
    uint32_t *candidates, candidate_count, long_scans;
    uint32_t *tied;        /* room for the candidates */
    uint8_t *is_candidate; /* by variable */
    ws_ranking *ranking;
} ws_gains;

/* These serve as parts of a ws_engine whose state begins with a ws_gains. */
ws_status ws_gains_share(ws_problem *problem);
uint32_t ws_gains_count_unsatisfied(const void *state);

void *ws_gains_create(const ws_problem *problem, ws_pool *pool, size_t state_bytes,
                      ws_weighting weighting);
/* Gives every clause this weight, and returns as a ws_engine's reset does. */
uint32_t ws_gains_reset(ws_gains *gains, const ws_problem *problem, const uint8_t *values,
                        int64_t weight);

WS_INLINE bool ws_is_unsatisfied(const ws_gains *self, uint32_t clause) {
    uint32_t slot = self->slot_of[clause];
    return slot < self->unsatisfied_count && self->unsatisfied[slot] == clause;
}

WS_INLINE uint32_t ws_false_code(const ws_gains *self, uint32_t variable) {
    return 2 * variable + self->is_false[2 * variable + 1];
}

WS_INLINE int64_t ws_dependent_count(const ws_gains *self, uint32_t code) {
    return self->weighting ? self->dependents[code].count : self->counts[code];
}

/* The weight that a flip would make, less the weight that it would break. For a variable that is in
 * no unsatisfied clause, the result is never positive. */
WS_INLINE int64_t ws_gain(const ws_gains *self, ws_weighting weighting, uint32_t variable) {
    uint32_t code = ws_false_code(self, variable);
    ws_dependents makes = self->dependents[code], breaks = self->dependents[code ^ 1];
    int64_t gain = makes.weight - breaks.weight;
    if (weighting == WS_ANY_WEIGHTS) return gain & -(int64_t)(makes.count != 0);
    return gain + self->offset * (makes.count - breaks.count);
}

/* Call this after any change that may raise the gain of a variable in an unsatisfied clause. It
 * takes no branch. */
WS_INLINE void ws_add_candidate(ws_gains *self, uint32_t variable) {
    WS_ASSERT(variable && self->candidate_count <= self->formula.variables);
    self->candidates[self->candidate_count] = variable;
    self->candidate_count += !self->is_candidate[variable];
    self->is_candidate[variable] = true;
}

/* The code of a clause's only true literal, or 0 if it has none or several. No literal has the code
 * 0, so callers can count for it without a branch, and those counts are thrown away. */
WS_INLINE uint32_t ws_only_true_code(uint64_t word) {
    return (uint32_t)(word >> 32) & -(uint32_t)((uint32_t)word == 1);
}

/* The sign 1 adds the clause to the literal's dependents, and the sign -1 removes it. */
WS_INLINE void ws_change_dependents(ws_gains *self, ws_weighting weighting, uint32_t code,
                                    int32_t sign, uint32_t clause) {
    if (!weighting) {
        self->counts[code] += sign;
        return;
    }
    self->dependents[code].count += sign;
    self->dependents[code].weight += sign * self->weights[clause];
}

/* Whether a variable's gain can rise when it gets one make more (sign 1) or one fewer (sign -1).
 * For breaks, pass the opposite sign. With negative weights, either change can raise the gain. */
WS_INLINE bool ws_may_gain(ws_weighting weighting, int32_t sign) {
    return weighting == WS_ANY_WEIGHTS || (weighting && sign > 0);
}

/* Adds a clause to a true literal's breaks, or removes it. A binary clause may also pass a false
 * literal: that clause is being made or broken, and ws_pass_binary then deals with it. */
WS_INLINE void ws_change_breaks(ws_gains *self, ws_weighting weighting, uint32_t code, int32_t sign,
                                uint32_t clause) {
    ws_change_dependents(self, weighting, code, sign, clause);
    if (ws_may_gain(weighting, -sign) && WS_RARELY(self->dependents[code ^ 1].count))
        ws_add_candidate(self, code / 2);
}

/* Adds `more` to the weight of a satisfied clause. */
WS_INLINE void ws_weigh_satisfied(ws_gains *self, uint32_t index, int64_t more) {
    WS_ASSERT(!ws_is_unsatisfied(self, index));
    ws_clause clause = ws_clause_at(&self->formula, index);
    uint32_t code = ws_only_true_code(self->words[index]);
    if (clause.width == 2) {
        uint32_t first = ws_code(clause.literals[0]), second = ws_code(clause.literals[1]);
        code = first * self->is_false[second] + second * self->is_false[first];
    }
    self->weights[index] += more;
    if (!code) return;
    WS_ASSERT(!self->is_false[code] && self->dependents[code].count > 0);
    self->dependents[code].weight += more;
    ws_add_candidate(self, code / 2);
}

/* Adds `more` to the weight of an unsatisfied clause. */
WS_INLINE void ws_weigh_unsatisfied(ws_gains *self, uint32_t index, int64_t more) {
    WS_ASSERT(ws_is_unsatisfied(self, index));
    ws_clause clause = ws_clause_at(&self->formula, index);
    self->weights[index] += more;
    for (uint32_t i = 0; i < clause.width; i++) {
        self->dependents[ws_code(clause.literals[i])].weight += more;
        ws_add_candidate(self, ws_variable(clause.literals[i]));
    }
}

/* Lists the clause as unsatisfied if the sign is 1, and takes it off the list if the sign is -1. */
WS_INLINE void ws_list_or_unlist(ws_gains *self, uint32_t clause, int32_t sign) {
    WS_ASSERT(ws_is_unsatisfied(self, clause) == (sign < 0));
    if (sign > 0) {
        WS_ASSERT(self->unsatisfied_count < self->formula.clauses);
        self->unsatisfied[self->slot_of[clause] = self->unsatisfied_count++] = clause;
        return;
    }
    uint32_t last = self->unsatisfied[--self->unsatisfied_count];
    WS_ASSERT(self->slot_of[last] == self->unsatisfied_count);
    self->unsatisfied[self->slot_of[last] = self->slot_of[clause]] = last;
}

/* This and ws_pass_others update the clauses in a literal's row. The sign is 1 if the literal
 * becomes false, and otherwise -1. The loops do not branch on a clause's state, but collect the few
 * clauses that are broken or made. */
WS_INLINE void ws_pass_binary(ws_gains *self, ws_weighting weighting, uint32_t code, int32_t sign) {
    size_t changed = 0;
    for (size_t at = self->index.starts[code], end = self->binary_ends[code]; at < end; at++) {
        uint32_t partner = self->partners[at];
        self->scratch[changed] = (uint32_t)at;
        changed += self->is_false[partner];
        ws_change_breaks(self, weighting, partner, sign, self->index.clauses[at]);
    }
    for (size_t i = 0; i < changed; i++) {
        uint32_t at = self->scratch[i];
        ws_list_or_unlist(self, self->index.clauses[at], sign);
        if (ws_may_gain(weighting, sign)) ws_add_candidate(self, self->partners[at] / 2);
    }
}

/* Updates a clause's word, and returns it as it is without this literal. */
WS_INLINE uint64_t ws_pass_word(ws_gains *self, uint32_t clause, uint32_t code, int32_t sign) {
    uint64_t share = (uint64_t)code << 32 | 1, before = self->words[clause];
    WS_ASSERT(sign < 0 || (uint32_t)before > 0);
    self->words[clause] = sign > 0 ? before - share : before + share;
    return sign > 0 ? before - share : before;
}

/* In a long row, few clauses have fewer than two other true literals, so those are sifted out
 * first. In a short row a second loop would cost more than it saves. */
WS_INLINE void ws_pass_others(ws_gains *self, ws_weighting weighting, uint32_t code, int32_t sign) {
    enum { LONG_ROW = 12 };
    ws_row row = {self->index.clauses + self->binary_ends[code],
                  self->index.clauses + self->index.starts[code + 1]};
    size_t sifted = 0, changed = 0;
    if (row.end - row.begin < LONG_ROW) {
        for (; row.begin < row.end; row.begin++) {
            uint32_t clause = self->scratch[changed] = *row.begin;
            uint64_t word = ws_pass_word(self, clause, code, sign);
            changed += !word;
            ws_change_breaks(self, weighting, ws_only_true_code(word), sign, clause);
        }
    } else {
        for (uint32_t two = ws_opaque(2); row.begin < row.end; row.begin++) {
            uint32_t clause = self->scratch[sifted] = *row.begin;
            sifted += (uint32_t)ws_pass_word(self, clause, code, sign) < two;
        }
        for (size_t i = 0; i < sifted; i++) {
            uint32_t clause = self->scratch[changed] = self->scratch[i];
            uint32_t other = (uint32_t)(self->words[clause] >> 32) - (sign > 0 ? 0 : code);
            changed += !other;
            ws_change_breaks(self, weighting, other, sign, clause);
        }
    }
    for (size_t i = 0; i < changed; i++) {
        uint32_t index = self->scratch[i];
        ws_clause clause = ws_clause_at(&self->formula, index);
        WS_ASSERT(clause.width != 2);
        ws_list_or_unlist(self, index, sign);
        /* The clause depends on this literal before and after, so undo the loop's change to it. */
        ws_change_dependents(self, weighting, code, -sign, index);
        for (uint32_t j = 0; j < clause.width; j++) {
            ws_change_dependents(self, weighting, ws_code(clause.literals[j]), sign, index);
            if (ws_may_gain(weighting, sign))
                ws_add_candidate(self, ws_variable(clause.literals[j]));
        }
    }
}

WS_INLINE void ws_flip_with_gains(ws_gains *self, ws_weighting weighting, ws_walk *walk,
                                  uint32_t variable) {
    WS_ASSERT(variable && variable <= self->formula.variables && walk->values[variable] <= 1);
    uint32_t code = 2 * variable + walk->values[variable]; /* of the literal that becomes true */
    uint32_t unsatisfied_before = self->unsatisfied_count;
    WS_ASSERT(weighting == self->weighting);
    WS_ASSERT(self->is_false[code] && !self->is_false[code ^ 1]);
    walk->values[variable] ^= 1;
    self->is_false[code] = false;
    self->is_false[code ^ 1] = true;
    ws_pass_binary(self, weighting, code, -1);
    ws_pass_others(self, weighting, code, -1);
    ws_pass_binary(self, weighting, code ^ 1, 1);
    ws_pass_others(self, weighting, code ^ 1, 1);
    if (weighting) {
        ws_add_candidate(self, variable);
        self->dependents[0] = (ws_dependents){0, 0};
    } else {
        self->counts[0] = 0;
    }
    /* The flip has made the dependents of one literal, and broken those of the other. */
    WS_ASSERT(self->unsatisfied_count == unsatisfied_before - ws_dependent_count(self, code) +
                                             ws_dependent_count(self, code ^ 1));
    ws_row rows = ws_both_rows(&self->index, variable);
    walk->work += (uint64_t)(rows.end - rows.begin);
    walk->clause = variable;
    ws_note_flip(walk, variable, self->unsatisfied_count);
}

/* A uniform variable among those that are in some clause. The others may be assumed or fixed, and
 * must not flip. */
WS_INLINE uint32_t ws_random_variable(const ws_problem *problem, ws_walk *walk) {
    return problem->occurring[ws_below(&walk->draws, problem->occurring_count)];
}

/* A uniformly drawn unsatisfied clause. */
WS_INLINE ws_clause ws_draw_unsatisfied(const ws_gains *self, ws_walk *walk) {
    uint32_t index = self->unsatisfied[ws_below(&walk->draws, self->unsatisfied_count)];
    WS_ASSERT(!ws_true_count(ws_clause_at(&self->formula, index), walk->values));
    return ws_clause_at(&self->formula, index);
}

WS_INLINE bool ws_happens(ws_walk *walk, double chance) {
    return (double)(int64_t)(ws_word(&walk->choices) >> 11) < chance * 0x1p53;
}

#endif
