#include "walk/problem.h"

#include "cnf/reduce.h"
#include "walk/engine.h"

void ws_problem_init(ws_problem *self, const ws_formula *formula, const ws_settings *settings) {
    self->settings = *settings;
    self->given = self->formula = formula;
    pthread_mutex_init(&self->sharing, NULL);
    ws_rule_table_fill(&self->rule, settings);
}

void ws_problem_free(ws_problem *self) {
    ws_formula_free(self->reduced);
    ws_index_free(&self->index);
    ws_free(self->bitsets);
    pthread_mutex_destroy(&self->sharing);
}

ws_status ws_problem_prepare(ws_problem *self) {
    const ws_settings *settings = &self->settings;
    ws_status status = ws_reduce(self->given, settings->assumptions, settings->assumption_count,
                                 settings->rule != WS_RULE_UNIFORM, settings->stop, &self->reduced);
    if (status != WS_OK) return status;
    if (self->reduced) self->formula = self->reduced;
    return ws_choose_engines(self->formula, settings, self->engines) ? WS_OK : WS_TOO_LARGE;
}

ws_status ws_problem_share(ws_problem *self, unsigned stage) {
    if (!self->engines[stage]->share) return WS_OK;
    pthread_mutex_lock(&self->sharing);
    ws_status status = self->is_shared[stage] ? WS_OK : self->engines[stage]->share(self);
    self->is_shared[stage] = status == WS_OK;
    pthread_mutex_unlock(&self->sharing);
    return status;
}
