/* The sweep, in plain loops over a group's lanes that the compiler turns into vectors. They use
 * only operations that IEEE 754 rounds exactly, so every form gives the same bits. */
#include <math.h>
#include <string.h>

#include "base/parallel.h"
#include "survey/surveys.h"

/* with more variables, the products outgrow the second-level cache */
enum { CACHED_VARIABLES = 120000 };

/* The chance that a variable is forced to fail a clause. `same` is its
 * literal's product, which includes that clause's factor `one_minus_eta`. */
WS_INLINE float forced_away(float same, float opposite, float one_minus_eta) {
    float away = (1 - ws_clamp_product(opposite)) * ws_clamp_product(same);
    return away / (away + ws_clamp_product(opposite) * one_minus_eta);
}

WS_INLINE void sweep_group(const uint32_t *restrict codes, ws_lanes *restrict one_minus_etas,
                           size_t width, float *restrict products, float *restrict changes,
                           bool prefetches) {
    _Alignas(64) ws_pairs pairs[WS_WIDEST_LAID_OUT];
    _Alignas(64) ws_lanes forced[WS_WIDEST_LAID_OUT], factors[WS_WIDEST_LAID_OUT], running;
    ws_load_pairs(codes, products, width, pairs);
    /* A message is the product over the other positions: those before it, then those after. */
    WS_FOR_LANES running[lane] = 1;
    for (size_t i = 0; i < width; i++) {
        WS_FOR_LANES {
            uint32_t code = codes[i * WS_GROUP + lane];
            float positive = pairs[i][lane][0], negative = pairs[i][lane][1];
            forced[i][lane] =
                forced_away(ws_product_of(code, positive, negative),
                            ws_product_of(code, negative, positive), one_minus_etas[i][lane]);
            factors[i][lane] = running[lane];
            running[lane] *= forced[i][lane];
        }
    }
    WS_FOR_LANES running[lane] = 1;
    for (size_t i = width; i--;) {
        WS_FOR_LANES {
            float one_minus_eta =
                ws_clamp(1 - factors[i][lane] * running[lane], WS_LEAST_ONE_MINUS_ETA, 1);
            running[lane] *= forced[i][lane];
            changes[lane] += fabsf(one_minus_eta - one_minus_etas[i][lane]);
            factors[i][lane] = one_minus_eta / one_minus_etas[i][lane];
            one_minus_etas[i][lane] = one_minus_eta;
        }
    }
    const uint32_t *next = codes + width * WS_GROUP;
    for (size_t i = 0; i < width; i++) {
        WS_UNROLLED_FOR (size_t lane = 0; lane < WS_GROUP; lane++) {
            if (prefetches) WS_PREFETCH(products + next[i * WS_GROUP + lane]);
            products[codes[i * WS_GROUP + lane]] *= factors[i][lane];
        }
    }
}

WS_INLINE void sweep_part(ws_surveys *self, unsigned part) {
    float *products = self->copies[part];
    memcpy(products, self->layout.products,
           ws_code_count(self->layout.formula->variables) * sizeof *products);
    ws_lanes changes = {0};
    for (size_t width = 1; width <= WS_WIDEST_LAID_OUT; width++) {
        size_t groups = self->layout.groups[width], end = groups * (part + 1) / WS_PARTS;
        for (size_t group = groups * part / WS_PARTS; group < end; group++) {
            if (!ws_goes_on(&self->layout, 0)) return;
            size_t at = self->layout.starts[width] + group * width * WS_GROUP;
            WS_ASSERT(at + width * WS_GROUP <= self->layout.starts[width + 1]);
            ws_lanes *one_minus_etas = (ws_lanes *)(self->layout.messages + at);
            if (self->layout.formula->variables > CACHED_VARIABLES)
                sweep_group(self->layout.codes + at, one_minus_etas, width, products, changes,
                            true);
            else
                sweep_group(self->layout.codes + at, one_minus_etas, width, products, changes,
                            false);
        }
    }
    self->changes[part] = 0;
    WS_FOR_LANES self->changes[part] += changes[lane];
}

/* Each copy differs from the products by what its part changed. */
WS_INLINE void merge_copies(ws_surveys *self) {
    float *restrict products = self->layout.products;
    for (size_t code = 0, codes = ws_code_count(self->layout.formula->variables); code < codes;
         code++) {
        float before = ws_clamp_product(products[code]), after = self->copies[0][code];
        for (unsigned part = 1; part < WS_PARTS; part++) after *= self->copies[part][code] / before;
        products[code] = after;
    }
}

/* The tasks below WS_PARTS sweep one part each, and task WS_PARTS merges their results. */
WS_INLINE void work(ws_surveys *self, unsigned task) {
    if (task < WS_PARTS)
        sweep_part(self, task);
    else
        merge_copies(self);
}

static void work_portable(ws_surveys *self, unsigned task) { work(self, task); }
#ifdef WS_X86
WS_TARGET_AVX2 static void work_avx2(ws_surveys *self, unsigned task) { work(self, task); }
WS_TARGET_AVX512 static void work_avx512(ws_surveys *self, unsigned task) { work(self, task); }
static void (*const forms[])(ws_surveys *, unsigned) = {work_portable, work_avx2, work_avx512};
#else
static void (*const forms[])(ws_surveys *, unsigned) = {work_portable};
#endif

static unsigned thread_count(const ws_surveys *self) {
    return (unsigned)ws_min(self->threads, WS_PARTS);
}

static void sweep_on_thread(void *context, unsigned thread) {
    ws_surveys *self = context;
    for (unsigned part = thread; part < WS_PARTS; part += thread_count(self))
        forms[self->level](self, part);
}

double ws_surveys_sweep(ws_surveys *self) {
    ws_parallel(thread_count(self), sweep_on_thread, self);
    forms[self->level](self, WS_PARTS);
    double change = 0;
    for (unsigned part = 0; part < WS_PARTS; part++) change += self->changes[part];
    WS_ASSERT(!isnan(change));
    return change / (double)ws_max(1, self->layout.message_count);
}
