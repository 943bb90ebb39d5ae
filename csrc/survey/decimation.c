#include "survey/decimation.h"

#include <string.h>

/* Doubts are ranked by the leading bits of their floats: 64 steps for each power of two. */
enum { DROPPED_BITS = 17, RANKS = (0x40000000 >> DROPPED_BITS) + 1, NOT_RANKED = UINT16_MAX };

static const double COMPACTING_SHARE = 0.15; /* of the free variables */

ws_status ws_decimation_init(ws_decimation *self, const ws_formula *formula,
                             const ws_settings *settings, ws_random *random) {
    *self = (ws_decimation){.surveys = ws_surveys_new(formula, settings, random)};
    if (!self->surveys) return WS_NO_MEMORY;
    ws_pool *pool = &self->surveys->pool;
    self->literals = ws_take(pool, 2 * (size_t)formula->variables, sizeof *self->literals);
    self->doubts = ws_take(pool, (size_t)formula->variables + 1, sizeof *self->doubts);
    if (pool->failed) return WS_NO_MEMORY;
    return ws_index_build(&self->index, formula, WS_UNPADDED, settings->setup_threads,
                          settings->stop);
}

void ws_decimation_free(ws_decimation *self) {
    ws_surveys_free(self->surveys);
    ws_index_free(&self->index);
    *self = (ws_decimation){0};
}

/* A literal's doubt is 1 - (T - F), where T and F are its chances of being forced true and false.
 * It lies from 0 to 2, and is computed in a form that stays precise when it is tiny. Returns the
 * doubt's leading bits. */
static uint16_t doubt_of(const ws_surveys *surveys, int32_t literal) {
    float own = ws_clamp_product(surveys->layout.products[ws_code(literal)]);
    float other = ws_clamp_product(surveys->layout.products[ws_code(literal) ^ 1]);
    float doubt = ws_clamp(own * (2 - other) / (own + other - own * other), 0, 2);
    uint32_t bits;
    memcpy(&bits, &doubt, sizeof bits);
    return (uint16_t)(bits >> DROPPED_BITS);
}

/* A fixed variable's literal, or the one that a free variable leans to. */
static int32_t literal_of(const ws_surveys *surveys, uint32_t variable) {
    const float *products = surveys->layout.products + 2 * (size_t)variable;
    uint8_t value = surveys->layout.values[variable];
    int32_t is_true = value == WS_FREE ? products[0] < products[1] : value;
    return (int32_t)variable * (2 * is_true - 1);
}

/* Lists the literals of the free variables with the least doubts, or of the fixed ones with the
 * greatest. `wanted` is a share of the free variables. Which variables are free is unpredictable,
 * so the first loop adds truth values. */
static uint32_t select_literals(ws_decimation *self, bool among_free, double wanted) {
    const ws_surveys *surveys = self->surveys;
    uint32_t counts[RANKS] = {0}, variables = surveys->layout.formula->variables, free = 0,
             listed = 0;
    for (uint32_t variable = 1; variable <= variables; variable++) {
        bool is_free = surveys->layout.values[variable] == WS_FREE;
        uint32_t doubt = doubt_of(surveys, literal_of(surveys, variable));
        uint32_t rank = among_free ? doubt : RANKS - 1 - doubt;
        WS_ASSERT(doubt < RANKS);
        free += is_free & ws_is_surveyed(surveys, variable);
        counts[rank] += is_free == among_free;
        self->doubts[variable] = (uint16_t)(is_free == among_free ? rank : NOT_RANKED);
    }
    uint32_t left = (uint32_t)(wanted * free), last = 0;
    if (among_free) left++; /* every round fixes at least one variable */
    for (; last < RANKS && counts[last] < left; last++) left -= counts[last];
    for (uint32_t variable = 1; variable <= variables; variable++) {
        if (self->doubts[variable] > last || (self->doubts[variable] == last && !left)) continue;
        left -= self->doubts[variable] == last;
        self->literals[listed++] = literal_of(surveys, variable);
    }
    return listed;
}

/* The clause's only free literal if it has no true one; else 0. Sets *is_conflict if it has
 * neither. */
static int32_t unit_of(ws_clause clause, const uint8_t *values, bool *is_conflict) {
    int32_t unit = 0;
    for (uint32_t i = 0; i < clause.width; i++) {
        int32_t literal = clause.literals[i];
        bool is_free = values[ws_variable(literal)] == WS_FREE;
        if (ws_is_true(values, literal) || (is_free && unit)) return 0;
        if (is_free) unit = literal;
    }
    *is_conflict |= !unit;
    return unit;
}

/* `trail` has room for the variables that are free. A conflict leaves the values as they were. */
static bool fix(ws_decimation *self, int32_t literal, int32_t *trail) {
    uint8_t *values = self->surveys->layout.values;
    bool is_conflict = false;
    int32_t *end = trail;
    WS_ASSERT(values[ws_variable(literal)] == WS_FREE);
    *end++ = literal;
    ws_make_true(values, literal);
    for (int32_t *queue = trail; queue < end && !is_conflict; queue++) {
        WS_ASSERT(ws_is_true(values, *queue) &&
                  end - trail <= self->surveys->layout.formula->variables);
        ws_pin(self->surveys, *queue);
        self->fixed_lately++;
        for (ws_row row = ws_row_at(&self->index, ws_code(-*queue)); row.begin < row.end;
             row.begin++) {
            int32_t unit = unit_of(ws_clause_at(self->surveys->layout.formula, *row.begin), values,
                                   &is_conflict);
            if (!unit) continue;
            *end++ = unit;
            ws_make_true(values, unit);
        }
    }
    while (is_conflict && end > trail) values[ws_variable(*--end)] = WS_FREE;
    return !is_conflict;
}

bool ws_decimate(ws_decimation *self, double share, double release) {
    ws_surveys *surveys = self->surveys;
    if (release) {
        /* This unpins the fixed variables: each gets the products that it would have if it alone
         * were free. */
        ws_multiply(&surveys->layout);
        for (uint32_t i = select_literals(self, false, release * share); i--;)
            surveys->layout.values[ws_variable(self->literals[i])] = WS_FREE;
        for (uint32_t i = ws_list_fixed(self); i--;) ws_pin(surveys, self->literals[i]);
    }
    uint32_t count = select_literals(self, true, share);
    for (uint32_t i = 0; i < count && ws_goes_on(&surveys->layout, i); i++) {
        int32_t literal = self->literals[i];
        bool is_free = surveys->layout.values[ws_variable(literal)] == WS_FREE;
        if (is_free && !fix(self, literal, self->literals + count)) return false;
    }
    /* Compacting costs as much as several sweeps, so it waits until many variables have been
     * fixed. */
    if (!release && self->fixed_lately > COMPACTING_SHARE * count / share) {
        ws_surveys_compact(surveys);
        self->fixed_lately = 0;
    }
    return true;
}

uint32_t ws_list_fixed(ws_decimation *self) {
    uint32_t count = 0;
    for (uint32_t variable = 1; variable <= self->surveys->layout.formula->variables; variable++)
        if (self->surveys->layout.values[variable] != WS_FREE)
            self->literals[count++] = literal_of(self->surveys, variable);
    return count;
}
