/* The one table of options. Python's keywords, the command's flags and the native front all read
 * it. The rules' own parameters are declared in the rules' files, and follow the option `rule`. */
#include <math.h>

#include "rules/rules.h"

#define FIELD(name, kind) #name, kind, offsetof(ws_settings, name)

static const ws_option before_parameters[] = {
    {FIELD(seed, WS_KIND_WHOLE), 0, INFINITY, "N", "The same seed gives the same walk.", "0"},
    {FIELD(rule, WS_KIND_RULE), 0, 0, "", "How to choose the variable to flip.", "paper"},
};

static const ws_option after_parameters[] = {
    {FIELD(init, WS_KIND_START), 0, 0, "", "The start assignment.", "by rule"},
    {FIELD(restart, WS_KIND_LIMIT), 1, INFINITY, "N", "Restart after N flips; inf never restarts.",
     "by rule"},
    {FIELD(max_flips, WS_KIND_LIMIT), 0, INFINITY, "N",
     "Give up after N flips per thread; inf never does.", "max(1e7, 100m); inf under a time limit"},
    {FIELD(time_limit, WS_KIND_REAL), 0, INFINITY, "SECONDS",
     "Give up after this wall time, which includes set-up.", "inf"},
    {FIELD(total_time_limit, WS_KIND_REAL), 0, INFINITY, "SECONDS",
     "Give up after this wall time, which includes any fallback.", "inf"},
    {FIELD(threads, WS_KIND_WHOLE), 1, WS_MAX_THREADS, "N",
     "Race N independent walks to the first model.", "1"},
    {FIELD(simplify, WS_KIND_SWITCH), 0, 1, "", "Simplify the formula first.", "only for auto"},
};

const ws_option *ws_option_at(unsigned number, const ws_rule **owner) {
    *owner = NULL;
    if (number < WS_COUNT(before_parameters)) return &before_parameters[number];
    number -= WS_COUNT(before_parameters);
    for (unsigned i = 0; ws_rule_at(i); i++) {
        const ws_rule *rule = ws_rule_at(i);
        if (number < rule->parameter_count) {
            *owner = rule;
            return &rule->parameters[number];
        }
        number -= rule->parameter_count;
    }
    return number < WS_COUNT(after_parameters) ? &after_parameters[number] : NULL;
}

bool ws_option_is_reported(const ws_option *option) {
    return option->offset >= offsetof(ws_settings, parameters);
}

const char *ws_start_name(ws_start start) {
    static const char *const names[WS_START_COUNT] = {"true", "false", "random", "propagate"};
    return names[start];
}

ws_settings ws_default_settings(void) {
    ws_settings settings = {.init = WS_BY_DEFAULT,
                            .restart = WS_BY_DEFAULT,
                            .max_flips = WS_BY_DEFAULT,
                            .time_limit = NAN,
                            .total_time_limit = NAN,
                            .threads = 1,
                            .simplify = WS_BY_DEFAULT,
                            .setup_threads = 1};
    for (unsigned i = 0; i < WS_MAX_PARAMETERS; i++) settings.parameters[i] = NAN;
    return settings;
}

void ws_complete_settings(ws_settings *settings, const ws_formula *formula, uint32_t variables) {
    const ws_rule *rule =
        settings->function.choose ? &ws_function_rule : ws_rule_at(settings->rule);
    settings->definition = rule;
    WS_ASSERT(rule && !!rule->loops + !!rule->engine + !!rule->racer == 1);
    if (rule->complete) rule->complete(settings->parameters, formula);
    if (settings->init == WS_BY_DEFAULT) settings->init = rule->start;
    if (settings->simplify == WS_BY_DEFAULT) settings->simplify = rule->simplifies;
    if (settings->restart == WS_BY_DEFAULT)
        settings->restart = rule->restart_per_variable
                                ? ws_max(1, (uint64_t)rule->restart_per_variable * variables)
                                : WS_NO_LIMIT;
    bool has_time_limit = !isnan(fmin(settings->time_limit, settings->total_time_limit));
    if (settings->max_flips == WS_BY_DEFAULT)
        settings->max_flips =
            has_time_limit ? WS_NO_LIMIT : ws_max(10000000, 100 * (uint64_t)formula->clauses);
    if (isnan(settings->time_limit)) settings->time_limit = INFINITY;
}

/* A rule with several phases needs several flips per clause before it gets anywhere. */
uint64_t ws_brief_flips(const ws_settings *settings, const ws_formula *formula) {
    uint64_t flips_per_clause = ws_rule_at(settings->rule)->racer ? 30 : 2;
    return ws_max(200, flips_per_clause * formula->clauses);
}
