#include "solve/watches.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"

ws_watches *ws_watches_new(void) { return ws_allocate(1, sizeof(ws_watches)); }

void ws_watches_free(ws_watches *self) {
    if (!self) return;
    ws_free(self->values);
    ws_free(self->first);
    ws_free(self->next);
    ws_free(self->list);
    ws_free(self);
}

static bool grow_words(uint32_t **words, size_t count) {
    uint32_t *grown =
        *words ? ws_grow(*words, count, sizeof **words) : ws_allocate(count, sizeof **words);
    if (grown) *words = grown;
    return grown;
}

static bool make_room(ws_watches *self, const ws_formula *formula) {
    if (formula->clauses >= self->clause_room) {
        size_t room = (size_t)formula->clauses + formula->clauses / 4 + 1;
        if (!grow_words(&self->next, room) || !grow_words(&self->list, room)) return false;
        self->clause_room = room;
    }
    if (formula->variables >= self->variable_room) {
        size_t room = (size_t)formula->variables + formula->variables / 4 + 1;
        uint8_t *values = self->values ? ws_grow(self->values, room, 1) : ws_allocate(room, 1);
        if (values) self->values = values;
        if (!values || !grow_words(&self->first, room)) return false;
        self->variable_room = room;
    }
    return true;
}

/* A true literal, or 0. In a long clause the search begins at a place that varies. Else the watch
 * could move back and forth between two variables that change from each model to the next. */
static int32_t find_watch(const ws_watches *self, ws_clause clause) {
    enum { MOST_FOR_A_SHORT_CLAUSE = 8 };
    if (clause.width <= MOST_FOR_A_SHORT_CLAUSE) return ws_true_literal(clause, self->values);
    uint32_t at = ws_scale((uint32_t)ws_mix(self->visits), clause.width);
    for (uint32_t left = clause.width; left; left--) {
        if (ws_is_true(self->values, clause.literals[at])) return clause.literals[at];
        at++;
        if (at == clause.width) at = 0;
    }
    return 0;
}

static bool watch_if_satisfied(ws_watches *self, const ws_formula *formula, uint32_t clause) {
    ws_clause own = ws_clause_at(formula, clause);
    uint32_t variable = ws_variable(find_watch(self, own));
    self->visits += own.width;
    if (!variable) return false;
    self->next[clause] = self->first[variable];
    self->first[variable] = clause + 1;
    return true;
}

static void watch_or_list(ws_watches *self, const ws_formula *formula, uint32_t clause) {
    WS_ASSERT(self->listed < formula->clauses);
    if (!watch_if_satisfied(self, formula, clause)) self->list[self->listed++] = clause;
}

static void flip_and_rewatch(ws_watches *self, const ws_formula *formula, uint32_t variable) {
    WS_ASSERT(variable && variable <= formula->variables);
    int32_t watched = self->values[variable] ? (int32_t)variable : -(int32_t)variable;
    uint32_t link = self->first[variable];
    self->first[variable] = 0;
    self->values[variable] ^= 1;
    while (link) {
        uint32_t clause = link - 1;
        WS_ASSERT(ws_has_literal(ws_clause_at(formula, clause), watched));
        link = self->next[clause];
        watch_or_list(self, formula, clause);
    }
}

static int by_number(const void *a, const void *b) {
    uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

static void sort_from(ws_watches *self, uint32_t slot) {
    if (self->listed - slot > 1)
        qsort(self->list + slot, self->listed - slot, sizeof *self->list, by_number);
}

bool ws_watches_unlist(ws_watches *self, const ws_formula *formula, uint32_t slot) {
    WS_ASSERT(slot < self->listed);
    if (!watch_if_satisfied(self, formula, self->list[slot])) return false;
    self->list[slot] = self->list[--self->listed];
    return true;
}

void ws_watches_flip(ws_watches *self, const ws_formula *formula, uint32_t variable) {
    uint32_t listed = self->listed;
    flip_and_rewatch(self, formula, variable);
    sort_from(self, listed);
}

void ws_watches_sweep(ws_watches *self, const ws_formula *formula) {
    for (uint32_t slot = self->listed; slot--;) ws_watches_unlist(self, formula, slot);
}

uint32_t ws_watches_breaks(ws_watches *self, const ws_formula *formula, int32_t literal) {
    WS_ASSERT(ws_is_true(self->values, -literal));
    uint32_t breaks = 0;
    for (uint32_t link = self->first[ws_variable(literal)]; link; link = self->next[link - 1]) {
        ws_clause clause = ws_clause_at(formula, link - 1);
        WS_ASSERT(ws_has_literal(clause, -literal));
        bool survives = false;
        for (uint32_t i = 0; i < clause.width && !survives; i++) {
            int32_t own = clause.literals[i];
            survives = own == literal || (own != -literal && ws_is_true(self->values, own));
        }
        breaks += !survives;
        self->visits += clause.width;
    }
    return breaks;
}

ws_status ws_watches_update(ws_watches *self, const ws_formula *formula, const uint8_t *values,
                            const int *stop) {
    enum { BLOCK = 512 };
    WS_ASSERT(self->clauses <= formula->clauses); /* the formula has only grown */
    if (!make_room(self, formula)) return WS_NO_MEMORY;
    for (uint32_t begin = 1; begin <= formula->variables; begin += BLOCK) {
        if (ws_stop_requested(stop)) return WS_STOPPED;
        uint32_t count = (uint32_t)ws_min(BLOCK, formula->variables + 1 - begin);
        if (!memcmp(self->values + begin, values + begin, count)) continue;
        for (uint32_t variable = begin; variable < begin + count; variable++)
            if (self->values[variable] != values[variable])
                flip_and_rewatch(self, formula, variable);
    }
    for (; self->clauses < formula->clauses; self->clauses++) {
        if (ws_stop_requested(stop)) return WS_STOPPED;
        watch_or_list(self, formula, self->clauses);
    }
    ws_watches_sweep(self, formula);
    sort_from(self, 0);
    return WS_OK;
}

ws_status ws_watches_check(ws_watches *self, const ws_formula *formula, const uint8_t *values) {
    ws_status status = ws_watches_update(self, formula, values, NULL);
    if (status != WS_OK) return status;
    return self->listed ? WS_WRONG_MODEL : WS_SOLVED;
}
