#include "survey/layout.h"

void ws_layout_init(ws_layout *self, const ws_formula *formula, const int *stop, ws_pool *pool) {
    size_t widest = ws_min(formula->max_width, WS_WIDEST_LAID_OUT);
    size_t room = formula->size + WS_GROUP * (widest + 2) * (widest + 1) / 2;
    *self = (ws_layout){.formula = formula, .stop = stop};
    self->values = ws_take(pool, (size_t)formula->variables + 1, 1);
    self->widths = ws_take(pool, formula->clauses, 1);
    self->products = ws_take(pool, ws_code_count(formula->variables), sizeof(float));
    self->codes = ws_take(pool, room, sizeof(uint32_t));
    self->places = ws_take(pool, room, sizeof(uint32_t));
    self->messages = ws_take(pool, room, sizeof(float));
    if (self->values) memset(self->values, WS_FREE, (size_t)formula->variables + 1);
}

static void count_widths(ws_layout *self, uint32_t *counts) {
    const ws_formula formula = *self->formula;
    const uint8_t *values = self->values;
    for (uint32_t index = 0; index < formula.clauses && ws_goes_on(self, index); index++) {
        ws_clause clause = ws_clause_at(&formula, index);
        uint32_t width = 0, is_satisfied = 0;
        for (uint32_t i = 0; i < clause.width; i++) {
            width += values[ws_variable(clause.literals[i])] / WS_FREE;
            is_satisfied |= ws_is_true(values, clause.literals[i]);
        }
        /* Without a branch: the width becomes 0 if the clause is satisfied or too wide. */
        width &= (is_satisfied | (width > WS_WIDEST_LAID_OUT)) - 1;
        self->widths[index] = (uint8_t)width;
        counts[width]++;
    }
}

WS_INLINE size_t slot_of(const ws_layout *self, uint32_t width, uint32_t number) {
    return self->starts[width] + (size_t)(number / WS_GROUP) * width * WS_GROUP + number % WS_GROUP;
}

static void place_clauses(ws_layout *self) {
    const ws_formula formula = *self->formula;
    uint32_t placed[WS_WIDEST_LAID_OUT + 1] = {0};
    for (uint32_t index = 0; index < formula.clauses && ws_goes_on(self, index); index++) {
        uint32_t width = self->widths[index];
        if (!width) continue;
        size_t slot = slot_of(self, width, placed[width]++), end = slot + width * WS_GROUP;
        WS_ASSERT(end - WS_GROUP < self->starts[width + 1]);
        /* A fixed literal is overwritten by the next, which spares a branch. */
        for (uint32_t place = ws_clause_start(&formula, index); slot < end; place++) {
            WS_ASSERT(place < ws_clause_start(&formula, index + 1));
            self->places[slot] = place;
            slot += self->values[ws_variable(formula.literals[place])] / WS_FREE * WS_GROUP;
        }
    }
    if (self->has_stopped) return;
    /* Spare lanes belong to variable 0, which nothing forces, and to a place past the last. */
    for (uint32_t width = 1; width <= WS_WIDEST_LAID_OUT; width++)
        for (uint32_t number = placed[width]; number % WS_GROUP; number++)
            for (uint32_t i = 0; i < width; i++)
                self->places[slot_of(self, width, number) + i * WS_GROUP] = formula.size;
}

void ws_lay_out(ws_layout *self) {
    uint32_t counts[WS_WIDEST_LAID_OUT + 1] = {0};
    count_widths(self, counts);
    self->message_count = self->all_groups = 0;
    for (size_t width = 1; width <= WS_WIDEST_LAID_OUT; width++) {
        self->groups[width] = (counts[width] + WS_GROUP - 1) / WS_GROUP;
        self->all_groups += self->groups[width];
        self->starts[width + 1] = self->starts[width] + self->groups[width] * width * WS_GROUP;
        self->message_count += counts[width] * width;
    }
    place_clauses(self);
    const ws_formula *formula = self->formula;
    for (size_t i = 0, end = ws_slot_count(self); i < end && ws_goes_on(self, i); i++) {
        uint32_t place = self->places[i];
        self->codes[i] = place < formula->size ? ws_code(formula->literals[place]) : 0;
    }
}

void ws_multiply(ws_layout *self) {
    float *products = self->products;
    for (size_t code = 0; code < ws_code_count(self->formula->variables); code++)
        products[code] = 1;
    for (size_t i = 0, end = ws_slot_count(self); i < end && ws_goes_on(self, i); i++)
        products[self->codes[i]] *= self->messages[i];
}
