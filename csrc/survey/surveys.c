#include "survey/surveys.h"

ws_surveys *ws_surveys_new(const ws_formula *formula, const ws_settings *settings,
                           ws_random *random) {
    ws_surveys *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    *self = (ws_surveys){.level = settings->vector_level, .threads = (unsigned)settings->threads};
    ws_pool *pool = &self->pool;
    ws_layout_init(&self->layout, formula, settings->stop, pool);
    self->one_minus_etas = ws_take(pool, (size_t)formula->size + 1, sizeof(float));
    for (unsigned part = 0; part < WS_PARTS; part++)
        self->copies[part] = ws_take(pool, ws_code_count(formula->variables), sizeof(float));
    if (pool->failed) {
        ws_surveys_free(self);
        return NULL;
    }
    ws_surveys_restart(self, random);
    return self;
}

void ws_surveys_free(ws_surveys *self) {
    if (self) ws_pool_free(&self->pool);
    ws_free(self);
}

static void lay_out(ws_surveys *self) {
    ws_layout *layout = &self->layout;
    ws_lay_out(layout);
    self->one_minus_etas[layout->formula->size] = 1;
    for (size_t i = 0, end = ws_slot_count(layout); i < end && ws_goes_on(layout, i); i++) {
        layout->messages[i] = self->one_minus_etas[layout->places[i]];
        WS_ASSERT(layout->messages[i] > 0 && layout->messages[i] <= 1);
    }
    ws_multiply(layout);
}

/* Each eta is drawn around 2^-(width - 1), as if every variable were forced one way or the other.
 * Messages from the whole of [0, 1) would make the products of a dense formula underflow. */
void ws_surveys_restart(ws_surveys *self, ws_random *random) {
    const ws_formula *formula = self->layout.formula;
    memset(self->layout.values, WS_FREE, (size_t)formula->variables + 1);
    float *one_minus_eta = self->one_minus_etas;
    for (uint32_t index = 0; index < formula->clauses && ws_goes_on(&self->layout, index);
         index++) {
        uint32_t width = ws_clause_at(formula, index).width;
        float scale = 0x1p-22f / (float)(1u << ws_min(ws_max(width, 2), 31));
        while (width--) *one_minus_eta++ = 1 - scale * (float)(int32_t)(ws_word(random) >> 40);
    }
    lay_out(self);
}

void ws_surveys_compact(ws_surveys *self) {
    ws_layout *layout = &self->layout;
    for (size_t i = 0, end = ws_slot_count(layout); i < end && ws_goes_on(layout, i); i++)
        self->one_minus_etas[layout->places[i]] = layout->messages[i];
    lay_out(self);
}

double ws_surveys_strength(const ws_surveys *self) {
    double sum = 0, count = 0;
    size_t variables = self->layout.formula->variables;
    for (size_t variable = 1; variable <= variables; variable++) {
        if (self->layout.values[variable] != WS_FREE || !ws_is_surveyed(self, variable)) continue;
        float p = ws_clamp_product(self->layout.products[2 * variable]),
              n = ws_clamp_product(self->layout.products[2 * variable + 1]);
        WS_ASSERT(p > 0 && n > 0);
        sum += ((p > n ? p : n) - p * n) / (p + n - p * n);
        count++;
    }
    return count ? sum / count : 0;
}
