#include "engines/problem.h"

#include "cnf/reduce.h"
#include "engines/engine.h"

void ws_problem_init(ws_problem *self, const ws_formula *formula, const ws_settings *settings) {
    self->settings = *settings;
    self->given = self->formula = formula;
    pthread_mutex_init(&self->sharing, NULL);
    self->rule = settings->definition;
    WS_ASSERT(settings->max_flips != WS_BY_DEFAULT);
    self->is_uniform = self->rule->loops && self->rule->loops->sees == WS_WIDTH;
    self->counts_levels =
        self->rule->needs_levels && self->rule->needs_levels(settings->parameters);
}

void ws_problem_free(ws_problem *self) {
    ws_formula_free(self->reduced);
    ws_index_free(&self->index);
    ws_free(self->bitsets);
    ws_free(self->table);
    ws_pool_free(&self->pool);
    ws_propagator_free(self->propagator);
    pthread_mutex_destroy(&self->sharing);
}

/* Under a rule that propagates, replaces the assumptions by all literals that propagation
 * assigns. */
static ws_status propagate(ws_problem *self) {
    ws_settings *settings = &self->settings;
    if (!self->rule->propagates || !ws_can_propagate(self->given, settings->assumption_count))
        return WS_OK;
    self->propagator = ws_propagator_new();
    if (!self->propagator) return WS_NO_MEMORY;
    ws_status status = ws_propagate(self->propagator, self->given, settings->assumptions,
                                    settings->assumption_count, settings->stop);
    uint32_t count;
    settings->assumptions = ws_assigned(self->propagator, &count);
    settings->assumption_count = count;
    return status;
}

ws_status ws_problem_tabulate(ws_problem *self) {
    if (!self->rule->tabulate) return WS_OK;
    self->table = ws_allocate(1, self->rule->table_bytes);
    if (!self->table) return WS_NO_MEMORY;
    self->rule->tabulate(self->table, self->settings.parameters);
    return WS_OK;
}

ws_status ws_problem_prepare(ws_problem *self) {
    const ws_settings *settings = &self->settings;
    WS_ASSERT(!self->rule->racer);
    ws_status status = ws_problem_tabulate(self);
    if (status == WS_OK) status = propagate(self);
    if (status == WS_OK)
        status = ws_reduce(self->given, settings->assumptions, settings->assumption_count,
                           !self->is_uniform, settings->stop, &self->reduced);
    if (status != WS_OK) return status;
    if (self->reduced) self->formula = self->reduced;
    WS_ASSERT(!self->formula->has_empty_clause);
    return ws_choose_engines(self, self->engines) ? WS_OK : WS_TOO_LARGE;
}

ws_status ws_problem_share(ws_problem *self, unsigned engine_number) {
    WS_ASSERT(engine_number < WS_COUNT(self->engines) && self->engines[engine_number]);
    if (!self->engines[engine_number]->share) return WS_OK;
    pthread_mutex_lock(&self->sharing);
    ws_status status = WS_OK;
    if (!self->is_shared[engine_number]) status = self->engines[engine_number]->share(self);
    self->is_shared[engine_number] = status == WS_OK;
    pthread_mutex_unlock(&self->sharing);
    return status;
}
