/* Survey propagation's messages, on what a partial assignment leaves of a formula.
 *
 * Each occurrence of a free variable in an open clause has a message eta: the chance that the
 * clause warns the variable that it must satisfy it. It is kept as 1 - eta, in the layout that
 * layout.h describes. The groups are dealt out to WS_PARTS parts, each with its own copy of the
 * products, which are merged after the sweep. So the number of threads changes no bit. */
#ifndef WS_SURVEYS_H
#define WS_SURVEYS_H

#include <math.h>

#include "base/random.h"
#include "survey/layout.h"

enum { WS_PARTS = 2 };

/* A message of exactly 1 would give 0/0, and so would products that underflow. */
#define WS_LEAST_ONE_MINUS_ETA 1e-7f
#define WS_LEAST_PRODUCT 1e-30f

typedef struct {
    ws_layout layout;
    ws_vector_level level;
    unsigned threads;
    ws_pool pool;
    float *one_minus_etas; /* by place in the formula's literals; stale while laid out */
    float *copies[WS_PARTS];
    double changes[WS_PARTS];
} ws_surveys;

/* With random messages. */
ws_surveys *ws_surveys_new(const ws_formula *formula, const ws_settings *settings,
                           ws_random *random);
void ws_surveys_free(ws_surveys *surveys);
/* Updates every message once, and returns their mean change. */
double ws_surveys_sweep(ws_surveys *surveys);
/* The free variables' mean chance of being forced their likelier way. 0 is the trivial survey. */
double ws_surveys_strength(const ws_surveys *surveys);

/* Whether a free variable gets a message from any clause. Variables in no open clause must be left
 * out of counts and means. */
WS_INLINE bool ws_is_surveyed(const ws_surveys *surveys, size_t variable) {
    return (surveys->layout.products[2 * variable] < 1) |
           (surveys->layout.products[2 * variable + 1] < 1);
}

/* Frees all variables, draws fresh messages and lays them out. */
void ws_surveys_restart(ws_surveys *surveys, ws_random *random);
/* Leaves the fixed variables and the clauses that they satisfy out of the sweeps, for good. */
void ws_surveys_compact(ws_surveys *surveys);

WS_INLINE float ws_clamp_product(float product) { return ws_clamp(product, WS_LEAST_PRODUCT, 1); }

/* Makes the sweep take a literal as true, until the products are next worked out. Multiplying
 * changes neither 0 nor infinity, and ws_clamp_product reads them as "surely forced" and "never
 * forced". */
WS_INLINE void ws_pin(ws_surveys *surveys, int32_t literal) {
    surveys->layout.products[ws_code(literal)] = 0;
    surveys->layout.products[ws_code(literal) ^ 1] = INFINITY;
}

#endif
