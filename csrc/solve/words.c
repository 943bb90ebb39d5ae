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

const char *ws_advice(const ws_rule *rule, ws_status status, unsigned number) {
    if (status != WS_GAVE_UP && status != WS_TIMED_OUT) return NULL;
    const char *advice[] = {
        status == WS_GAVE_UP ? "go on with {max_flips=inf} or {time_limit=60}" : NULL,
        rule ? rule->advice : NULL,
        rule == &ws_auto_rule ? NULL : "{rule=auto} chooses a rule for the formula",
    };
    for (size_t i = 0; i < WS_COUNT(advice); i++) {
        if (!advice[i]) continue;
        if (!number) return advice[i];
        number--;
    }
    return NULL;
}
