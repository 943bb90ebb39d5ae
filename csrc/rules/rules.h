/* The list of rules, and what their files share. walksat.h says what a ws_rule consists of. */
#ifndef WS_RULES_H
#define WS_RULES_H

#include <math.h>

#include "cnf/shape.h"

/* RULE(x) names the `const ws_rule ws_x_rule` of rules/x.c. */
/* clang-format off */
#define WS_RULES(RULE) \
    RULE(paper) \
    RULE(schoening) \
    RULE(skc) \
    RULE(probsat) \
    RULE(levels) \
    RULE(adaptnovelty) \
    RULE(saps) \
    RULE(tassat) \
    RULE(survey) \
    RULE(belief) \
    RULE(auto)
/* clang-format on */

#define WS_DECLARE_RULE(name) extern const ws_rule ws_##name##_rule;
WS_RULES(WS_DECLARE_RULE)
WS_DECLARE_RULE(function) /* it is not listed, since no name selects it */

/* The context that a solve gives its racers. The race's formula may be a simplified one. */
typedef struct {
    ws_shape shape;             /* of the race's formula */
    const ws_formula *original; /* the formula as it was given */
    ws_shape original_shape;
    size_t original_assumption_count; /* a simplified formula needs none of the assumptions */
} ws_briefing;

/* A ws_option's offset, for a rule's parameter with this number. */
#define WS_PARAMETER(number) offsetof(ws_settings, parameters[number])

WS_INLINE void ws_default_to(double *parameter, double value) {
    if (isnan(*parameter)) *parameter = value;
}

/* The mean width of the clauses, rounded. */
WS_INLINE uint64_t ws_usual_width(const ws_formula *formula) {
    return (uint64_t)(formula->size / (double)ws_max(1, formula->clauses) + 0.5);
}

/* A copy of the settings for another rule, with that rule's default parameters for this formula. */
ws_settings ws_settings_under(const ws_settings *settings, const ws_rule *rule,
                              const ws_formula *formula);

/* Whether the user has chosen the start, under a rule that would draw it at random. */
WS_INLINE bool ws_has_own_start(const ws_settings *settings) {
    return settings->resume || settings->phase_count || settings->chance_count ||
           settings->init != WS_START_RANDOM;
}

bool ws_surveys_may_help(const ws_shape *shape);

/* The flip loops of the paper's rule. */
extern const ws_flip_loops ws_uniform_loops;

#endif
