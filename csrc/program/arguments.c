/* The arguments of an ordinary solve. Whatever is not plainly valid is left to Python to judge. */
#define _GNU_SOURCE
#include <math.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "program/program.h"

static const char DIGITS[] = "0123456789";
static const char LETTERS[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

static bool consists_of(const char *text, const char *characters) {
    return *text && !text[strspn(text, characters)];
}

/* Whether the text is short, and of the form 12, 0.5, 1e6 or 2.5e-3. */
static bool is_plain_number(const char *text) {
    size_t length = strspn(text, DIGITS);
    if (!length || strlen(text) > 40) return false;
    text += length;
    if (*text == '.') text += 1 + strspn(text + 1, DIGITS);
    if (*text != 'e') return !*text;
    text++;
    if (*text == '-' || *text == '+') text++;
    return consists_of(text, DIGITS) && strlen(text) <= 2;
}

static bool append_digit(uint64_t *value, char digit) {
    return !__builtin_mul_overflow(*value, 10, value) &&
           !__builtin_add_overflow(*value, (uint64_t)(digit - '0'), value);
}

/* Parses a whole number such as 12 or 2.5e6 exactly, without passing through a double. */
static bool parse_whole(const char *text, uint64_t *value) {
    if (!is_plain_number(text)) return false;
    const char *exponent = strchr(text, 'e');
    long places = (long)strspn(text, DIGITS) + (exponent ? atol(exponent + 1) : 0);
    *value = 0;
    for (; *text && text != exponent; text++) {
        if (*text == '.') continue;
        bool is_in_fraction = places <= 0;
        if (is_in_fraction && *text != '0') return false;
        if (!is_in_fraction && !append_digit(value, *text)) return false;
        places--;
    }
    for (; places > 0; places--)
        if (!append_digit(value, '0')) return false;
    return true;
}

static bool parse_rule(const char *text, uint64_t *value) {
    for (*value = 0; ws_rule_at(*value); ++*value)
        if (!strcmp(text, ws_rule_at(*value)->name)) return true;
    return false;
}

static bool parse_start(const char *text, uint64_t *value) {
    for (*value = 0; *value < WS_START_COUNT; ++*value)
        if (!strcmp(text, ws_start_name((ws_start)*value))) return true;
    return false;
}

static bool set_option(ws_settings *settings, const ws_option *option, const char *text) {
    void *field = (char *)settings + option->offset;
    uint64_t *whole = field;
    double *real = field;
    bool is_infinite = !strcmp(text, "inf");
    switch (option->kind) {
    case WS_KIND_RULE:
        return parse_rule(text, whole);
    case WS_KIND_START:
        return parse_start(text, whole);
    case WS_KIND_SWITCH:
        return false; /* it takes no value */
    case WS_KIND_LIMIT:
        *whole = WS_NO_LIMIT;
        if (is_infinite) return true;
        if (!parse_whole(text, whole)) return false;
        return (double)*whole >= option->least && *whole <= WS_MAX_LIMIT;
    case WS_KIND_WHOLE:
        if (!parse_whole(text, whole)) return false;
        return (double)*whole >= option->least && (double)*whole <= option->most;
    case WS_KIND_REAL:
    case WS_KIND_POSITIVE:
        if (!is_infinite && !is_plain_number(text)) return false;
        *real = strtod(text, NULL);
        if (option->kind == WS_KIND_POSITIVE && *real <= 0) return false;
        return *real >= option->least && *real <= option->most;
    }
    return false;
}

/* The option that is written --like-this, up to `end`. */
static const ws_option *find_option(const char *flag, const char *end, const ws_rule **owner) {
    for (unsigned i = 0;; i++) {
        const ws_option *option = ws_option_at(i, owner);
        if (!option) return NULL;
        const char *name = option->name, *at = flag + strlen("--");
        while (at < end && *at == (*name == '_' ? '-' : *name)) {
            at++;
            name++;
        }
        if (at == end && !*name) return option;
    }
}

typedef struct {
    request *into;
    const ws_rule *owner; /* the rule whose parameters were given, or NULL */
    bool has_seed;
} parser;

/* Advances *words over the option's value, if that is a word of its own. */
static bool take_option(parser *self, char ***words) {
    const char *flag = **words, *end = flag + strcspn(flag, "=");
    const char *next = (*words)[1] ? (*words)[1] : "";
    bool may_have_truth_word = consists_of(next, LETTERS); /* as in --simplify false */
    if (!strcmp(flag, "--no-model")) {
        self->into->no_model = true;
        return !may_have_truth_word;
    }
    /* --relaxed matters only for a file that draws a warning, which Python reads. */
    if (!strcmp(flag, "--relaxed")) return !may_have_truth_word;
    const ws_rule *owner;
    const ws_option *option = flag[1] == '-' ? find_option(flag, end, &owner) : NULL;
    if (!option) return false;
    bool mixes_rules = owner && self->owner && owner != self->owner;
    if (mixes_rules) return false;
    if (owner) self->owner = owner;
    if (option->offset == offsetof(ws_settings, seed)) self->has_seed = true;
    if (option->kind == WS_KIND_SWITCH && !*end) {
        *(uint64_t *)((char *)&self->into->settings + option->offset) = 1;
        return !may_have_truth_word && strcmp(next, "0") != 0;
    }
    if (*end == '=') return set_option(&self->into->settings, option, end + 1);
    ++*words;
    const char *value = **words;
    return value && set_option(&self->into->settings, option, value);
}

static bool take_seed_or_result_file(const parser *self, const char *word) {
    if (consists_of(word, DIGITS))
        return !self->has_seed && parse_whole(word, &self->into->settings.seed);
    self->into->result_file = word;
    return is_plain_result_path(word);
}

bool parse_arguments(char **words, request *into) {
    *into = (request){.settings = ws_default_settings()};
    if (*words && !strcmp(*words, "solve"))
        words++;
    else if (*words && consists_of(*words, "abcdefghijklmnopqrstuvwxyz"))
        return false; /* it may be another command */

    parser self = {.into = into};
    const char *positional[2] = {"-", NULL};
    bool has_options = true;
    for (unsigned count = 0; *words; words++) {
        bool is_option = has_options && **words == '-' && (*words)[1];
        if (is_option && !strcmp(*words, "--")) {
            has_options = false;
        } else if (is_option) {
            if (!take_option(&self, &words)) return false;
        } else if (count < 2) {
            positional[count++] = *words;
        } else {
            return false;
        }
    }
    into->file = strcmp(positional[0], "-") ? positional[0] : NULL;
    const ws_rule *rule = ws_rule_at(into->settings.rule);
    if (self.owner && self.owner != rule) return false;
    if (rule->objection && rule->objection(into->settings.parameters)) return false;
    if (!positional[1]) return true;
    return take_seed_or_result_file(&self, positional[1]);
}

static long cores(void) {
#ifdef __linux__
    cpu_set_t allowed;
    if (!sched_getaffinity(0, sizeof allowed, &allowed)) return CPU_COUNT(&allowed);
#endif
    return sysconf(_SC_NPROCESSORS_ONLN);
}

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

bool read_environment(ws_settings *settings) {
    static const char *const levels[] = {"portable", "avx2", "avx512"};
    const char *level = variable("WALKSAT_VECTOR"), *threads = variable("WALKSAT_SETUP_THREADS");
    settings->vector_level = ws_best_vector_level();
    while (level && strcmp(level, levels[settings->vector_level])) {
        if (settings->vector_level == WS_PORTABLE) return false;
        settings->vector_level--;
    }
    if (threads && strcmp(threads, "1") && strcmp(threads, "2")) return false;
    if (threads)
        settings->setup_threads = (unsigned)atoi(threads);
    else
        settings->setup_threads = cores() > 1 ? 2 : 1;
    return !variable("_WALKSAT_COMPLETE");
}
