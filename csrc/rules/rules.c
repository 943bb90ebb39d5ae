#include "rules/rules.h"

#define ADDRESS(name) &ws_##name##_rule,

const ws_rule *ws_rule_at(uint64_t number) {
    static const ws_rule *const rules[] = {WS_RULES(ADDRESS)};
    return number < WS_COUNT(rules) ? rules[number] : NULL;
}
