/* The method of `simplify`: the rule's own method, on the simplified formula. */
#include <string.h>

#include "base/memory.h"
#include "cnf/shape.h"
#include "simplify/simplify.h"
#include "solve/simplifying.h"

typedef struct {
    const ws_formula *formula;
    ws_settings settings;
    ws_simplified simplified; /* empty if it was not worth it */
    const ws_method *method;
    void *inner;
    uint8_t *values, *best_values; /* extended whenever someone asks */
} state;

static void *create(const ws_formula *formula, const ws_settings *settings) {
    state *self = ws_allocate(1, sizeof *self);
    if (self)
        *self =
            (state){.formula = formula, .settings = *settings, .method = ws_method_for(settings)};
    return self;
}

static void destroy(void *stored) {
    state *self = stored;
    if (self->inner) self->method->destroy(self->inner);
    ws_simplified_free(&self->simplified);
    ws_free(self->values);
    ws_free(self->best_values);
    ws_free(self);
}

/* A rule that simplifies unasked leaves uniform random formulas alone: it would gain nothing. */
static ws_status is_worth_it(const state *self, bool *answer) {
    const ws_formula *formula = self->formula;
    *answer =
        !ws_rule_at(self->settings.rule)->simplifies || formula->starts || formula->max_width < 3;
    if (*answer) return WS_OK;
    ws_shape shape;
    ws_status status = ws_measure_shape(formula, self->settings.stop, &shape);
    *answer = !shape.looks_random;
    return status;
}

static ws_status prepare(void *stored) {
    state *self = stored;
    ws_settings settings = self->settings;
    const ws_formula *formula = self->formula;
    bool simplifies;
    ws_status status = is_worth_it(self, &simplifies);
    if (status == WS_OK && simplifies) {
        self->values = ws_allocate((size_t)formula->variables + 1, 1);
        self->best_values = ws_allocate((size_t)formula->variables + 1, 1);
        if (!self->values || !self->best_values) return WS_NO_MEMORY;
        status = ws_simplify(formula, &settings, &self->simplified);
        formula = self->simplified.formula;
        settings.assumption_count = 0;
    }
    if (status != WS_OK) return status;
    self->inner = self->method->create(formula, &settings);
    return self->inner ? self->method->prepare(self->inner) : WS_NO_MEMORY;
}

static ws_status run(void *stored, double seconds) {
    state *self = stored;
    return self->method->run(self->inner, seconds);
}

static const uint8_t *extended(const state *self, const uint8_t *values, uint8_t *into) {
    if (!values) return NULL;
    ws_extend(&self->simplified, memcpy(into, values, (size_t)self->formula->variables + 1));
    return into;
}

static void progress(const void *stored, ws_progress *into) {
    const state *self = stored;
    *into = (ws_progress){0};
    if (self->inner) self->method->progress(self->inner, into);
    if (!self->values) return;
    into->values = extended(self, into->values, self->values);
    into->best_values = extended(self, into->best_values, self->best_values);
    if (!into->best_values || !into->best_unsatisfied) return;
    into->best_unsatisfied = 0;
    for (uint32_t index = 0; index < self->formula->clauses; index++)
        into->best_unsatisfied +=
            !ws_true_count(ws_clause_at(self->formula, index), into->best_values);
}

const ws_method ws_simplifying_method = {create, destroy, prepare, run, progress};
