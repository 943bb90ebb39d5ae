/* What both Python and the native front say about how a solve ended. */
#include "base/base.h"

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
    const char *advice[] = {"go on with {max_flips=inf} or {time_limit=60}", rule->advice};
    number += status == WS_TIMED_OUT;
    return number < WS_COUNT(advice) ? advice[number] : NULL;
}
