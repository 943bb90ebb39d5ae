/* The sweep is in plain loops over a group's lanes, which the compiler turns into vectors. They use
 * only operations that IEEE 754 rounds exactly, so every form gives the same bits. */
#include "survey/beliefs.h"

#include "base/maths.h"

/* Weights are guessed from e^-SPREAD to 1, uniformly in their logarithms. */
static const double SPREAD = 4;
/* Added to both sides of the odds, so that no clause is ever certain. */
static const float DOUBT = 2e-3f;
static const float LEAST_PRODUCT = 1e-16f, MOST_PRODUCT = 1e16f;

/* Position i has i + 1 rows of scratch space, which begin here. */
WS_INLINE size_t triangle(size_t position) { return position * (position + 1) / 2; }

ws_beliefs *ws_beliefs_new(const ws_formula *formula, const ws_settings *settings) {
    ws_beliefs *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    self->level = settings->vector_level;
    ws_layout_init(&self->layout, formula, settings->stop, &self->pool);
    size_t widest = ws_min(formula->max_width, WS_WIDEST_LAID_OUT);
    self->scratch = ws_take(&self->pool, triangle(widest), sizeof(ws_lanes));
    if (self->pool.failed) {
        ws_beliefs_free(self);
        return NULL;
    }
    ws_lay_out(&self->layout);
    return self;
}

void ws_beliefs_free(ws_beliefs *self) {
    if (self) ws_pool_free(&self->pool);
    ws_free(self);
}

void ws_beliefs_guess(ws_beliefs *self, ws_random *random) {
    ws_layout *layout = &self->layout;
    for (size_t t = 1; t <= ws_min(layout->formula->max_width, WS_WIDEST_LAID_OUT); t++)
        self->weights[t] = (float)ws_decay(SPREAD * ws_uniform(random));
    for (size_t i = 0, end = ws_slot_count(layout); i < end && ws_goes_on(layout, i); i++)
        layout->messages[i] = 1;
    for (size_t code = 0; code < ws_code_count(layout->formula->variables); code++)
        layout->products[code] = 1;
}

/* Row t of position i gets the chance that t of the positions before i are true. */
WS_INLINE void count_before(const ws_lanes *restrict chances, size_t width,
                            ws_lanes *restrict counts) {
    WS_FOR_LANES counts[0][lane] = 1;
    for (size_t i = 0; i + 1 < width; i++) {
        ws_lanes *before = counts + triangle(i), *after = before + i + 1;
        WS_FOR_LANES after[0][lane] = before[0][lane];
        for (size_t t = 0; t <= i; t++) {
            WS_FOR_LANES {
                float moved = before[t][lane] * chances[i][lane];
                after[t][lane] += (t ? before[t][lane] : 0) - moved;
                after[t + 1][lane] = moved;
            }
        }
    }
}

WS_INLINE void sweep_group(ws_beliefs *self, size_t at, size_t width) {
    const uint32_t *restrict codes = self->layout.codes + at;
    ws_lanes *restrict messages = (ws_lanes *)(self->layout.messages + at);
    float *restrict products = self->layout.products;
    _Alignas(64) ws_pairs pairs[WS_WIDEST_LAID_OUT];
    _Alignas(64) ws_lanes chances[WS_WIDEST_LAID_OUT], factors[WS_WIDEST_LAID_OUT];
    _Alignas(64) ws_lanes expected[WS_WIDEST_LAID_OUT + 1], if_false, if_true;
    ws_load_pairs(codes, products, width, pairs);
    /* The chance that each literal is true, by what the other clauses say. */
    for (size_t i = 0; i < width; i++) {
        WS_FOR_LANES {
            uint32_t code = codes[i * WS_GROUP + lane];
            float positive = ws_clamp(pairs[i][lane][0], LEAST_PRODUCT, MOST_PRODUCT);
            float negative = ws_clamp(pairs[i][lane][1], LEAST_PRODUCT, MOST_PRODUCT);
            float own = ws_product_of(code, positive, negative);
            chances[i][lane] =
                own / (own + ws_product_of(code, negative, positive) * messages[i][lane]);
        }
    }
    count_before((const ws_lanes *)chances, width, self->scratch);
    /* Row t is the clause's expected weight if t of the positions up to i are true. */
    for (size_t t = 0; t <= width; t++) WS_FOR_LANES expected[t][lane] = self->weights[t];
    for (size_t i = width; i--;) {
        ws_lanes *restrict before = self->scratch + triangle(i);
        WS_FOR_LANES if_false[lane] = if_true[lane] = DOUBT;
        for (size_t t = 0; t <= i; t++) {
            WS_FOR_LANES {
                if_false[lane] += before[t][lane] * expected[t][lane];
                if_true[lane] += before[t][lane] * expected[t + 1][lane];
                expected[t][lane] += chances[i][lane] * (expected[t + 1][lane] - expected[t][lane]);
            }
        }
        WS_FOR_LANES {
            float message = if_true[lane] / if_false[lane];
            factors[i][lane] = message / messages[i][lane];
            messages[i][lane] = message;
        }
    }
    for (size_t i = 0; i < width; i++)
        WS_UNROLLED_FOR (size_t lane = 0; lane < WS_GROUP; lane++)
            products[codes[i * WS_GROUP + lane]] *= factors[i][lane];
}

WS_INLINE void sweep(ws_beliefs *self) {
    ws_layout *layout = &self->layout;
    for (size_t width = 1; width <= WS_WIDEST_LAID_OUT; width++)
        for (size_t at = layout->starts[width];
             at < layout->starts[width + 1] && ws_goes_on(layout, 0); at += width * WS_GROUP)
            sweep_group(self, at, width);
}

static void sweep_portable(ws_beliefs *self) { sweep(self); }
#ifdef WS_X86
WS_TARGET_AVX2 static void sweep_avx2(ws_beliefs *self) { sweep(self); }
WS_TARGET_AVX512 static void sweep_avx512(ws_beliefs *self) { sweep(self); }
static void (*const forms[])(ws_beliefs *) = {sweep_portable, sweep_avx2, sweep_avx512};
#else
static void (*const forms[])(ws_beliefs *) = {sweep_portable};
#endif

uint64_t ws_beliefs_sweep(ws_beliefs *self) {
    forms[self->level](self);
    uint64_t work = 0;
    for (size_t width = 1; width <= WS_WIDEST_LAID_OUT; width++)
        work += self->layout.groups[width] * width * WS_GROUP * (6 + width) / 6;
    return work;
}

void ws_beliefs_round(const ws_beliefs *self, uint8_t *values) {
    const float *products = self->layout.products;
    for (size_t variable = 1; variable <= self->layout.formula->variables; variable++) {
        float positive = products[2 * variable], negative = products[2 * variable + 1];
        values[variable] = positive == negative ? values[variable] : positive > negative;
    }
}
