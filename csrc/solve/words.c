/* What both Python and the native front say about how a solve ended. */
#include "rules/rules.h"

const char *ws_reason(ws_status status) {
    switch (status) {
    case WS_SOLVED:
        return "model";
    case WS_REFUTED:
        return "propagation";
    case WS_GAVE_UP:
        return "flip limit";
    case WS_TIMED_OUT:
        return "time limit";
    default:
        return "interrupt";
    }
}

/* Only the first clauses are measured, so that a time limit holds on a huge formula too. If memory
 * runs out, the shape stays empty, and so does not look random. */
static ws_shape shape_of_beginning(const ws_formula *formula) {
    enum { MOST_CLAUSES = 50000 };
    ws_formula beginning = *formula;
    beginning.clauses = (uint32_t)ws_min(formula->clauses, MOST_CLAUSES);
    beginning.size = ws_clause_start(formula, beginning.clauses);
    ws_shape shape;
    if (ws_measure_shape(&beginning, NULL, &shape) != WS_OK) return (ws_shape){0};
    if (beginning.clauses < formula->clauses) {
        double unsatisfied_share = shape.load * shape.variables / beginning.clauses;
        shape.load = unsatisfied_share * formula->clauses / formula->variables;
    }
    return shape;
}

unsigned ws_advice(const ws_rule *rule, const ws_formula *formula, ws_status status,
                   bool may_add_fallback, const char *tips[WS_MOST_TIPS]) {
    if (status != WS_GAVE_UP && status != WS_TIMED_OUT) return 0;
    ws_shape shape = shape_of_beginning(formula);
    bool is_uniform = rule && rule->loops == &ws_uniform_loops;
    bool is_dense = shape.load * shape.mean_width >= 1; /* from r = 2^k / k on */
    unsigned count = 0;
    if (status == WS_GAVE_UP) tips[count++] = "go on with {max_flips=inf} or {time_limit=60}";
    if (is_uniform && shape.looks_random && is_dense)
        tips[count++] = "this rule stalls on dense random formulas, so try {rule=levels} or "
                        "{rule=probsat}";
    if (is_uniform && !shape.looks_random)
        tips[count++] = "this rule is for random formulas, and this one does not look random";
    if (rule != &ws_auto_rule) tips[count++] = "{rule=auto} chooses a rule for the formula";
    if (may_add_fallback && shape.looks_random)
        tips[count++] = "if there is no model, {fallback=cadical195} may prove it";
    if (may_add_fallback && !shape.looks_random)
        tips[count++] =
            "{fallback=cadical195} adds a complete solver, which often wins on encodings";
    WS_ASSERT(count <= WS_MOST_TIPS);
    return count;
}
