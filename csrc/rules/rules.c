#include "rules/rules.h"

#define ADDRESS(name) &ws_##name##_rule,

const ws_rule *ws_rule_at(uint64_t number) {
    static const ws_rule *const rules[] = {WS_RULES(ADDRESS)};
    return number < WS_COUNT(rules) ? rules[number] : NULL;
}

ws_settings ws_settings_under(const ws_settings *settings, const ws_rule *rule,
                              const ws_formula *formula) {
    ws_settings inner = *settings;
    inner.rule = 0;
    while (ws_rule_at(inner.rule) != rule) inner.rule++;
    inner.definition = rule;
    for (unsigned i = 0; i < WS_MAX_PARAMETERS; i++) inner.parameters[i] = NAN;
    if (rule->complete) rule->complete(inner.parameters, formula);
    return inner;
}
