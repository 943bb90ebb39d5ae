/* The DIMACS grammar, as a machine that takes one byte at a time and so needs no buffer. */
#include "dimacs/reader.h"

#include <string.h>

#include "base/memory.h"

enum { END_OF_FILE_MARK = 0x1A /* DOS */ };

typedef enum { BETWEEN_TOKENS, IN_TOKEN, IN_COMMENT, IN_HEADER } place;

struct ws_reader {
    ws_reader_summary summary;
    ws_formula *formula;
    ws_scan scan;
    ws_vector_level level;
    bool relaxed;
    place place;
    uint32_t open_literals;
    bool line_is_open; /* this line's last token is a literal */
    bool after_carriage_return;
    bool has_body;
    bool ended; /* by SATLIB's "%" */
};

ws_reader *ws_reader_new(ws_formula *formula, bool relaxed, ws_vector_level level) {
    ws_reader *self = ws_allocate(1, sizeof *self);
    if (!self) return NULL;
    *self = (ws_reader){.summary.line = 1, .formula = formula, .level = level, .relaxed = relaxed};
    self->scan.clauses = ws_formula_new();
    if (self->scan.clauses) return self;
    ws_free(self);
    return NULL;
}

void ws_reader_free(ws_reader *self) {
    if (self) ws_formula_free(self->scan.clauses);
    ws_free(self);
}

const ws_reader_summary *ws_reader_summarise(const ws_reader *self) { return &self->summary; }
ws_formula *ws_reader_formula(const ws_reader *self) { return self->formula; }
ws_vector_level ws_reader_vector_level(const ws_reader *self) { return self->level; }

static ws_status fail(ws_reader *self, ws_fault fault) {
    self->summary.fault = fault;
    return WS_BAD_TEXT;
}

static bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
static bool is_line_end(char byte) { return byte == '\n' || byte == '\r'; }
static bool is_blank(char byte) {
    return byte == ' ' || byte == '\t' || byte == '\f' || byte == '\v';
}

static bool text_is_full(const ws_reader *self) {
    return self->summary.text_length == sizeof self->summary.text - 1;
}

/* Reads digits from *text on; a value past every limit stops growing. */
static uint64_t read_number(const char **text) {
    uint64_t value = 0;
    for (; is_digit(**text); ++*text)
        value = ws_min(value * 10 + (uint64_t)(**text - '0'), WS_NONE);
    return value;
}

static bool read_count(const char **text, uint64_t *count) {
    if (**text != ' ') return false;
    ++*text;
    if (!is_digit(**text)) return false;
    *count = read_number(text);
    return true;
}

/* The header is kept in lower case, with single spaces. */
static ws_status take_header(ws_reader *self) {
    ws_reader_summary *summary = &self->summary;
    const char *text = summary->text + strlen("p cnf");
    uint64_t variables = 0, clauses = 0;
    bool has_counts = !strncmp(summary->text, "p cnf", strlen("p cnf")) &&
                      read_count(&text, &variables) && read_count(&text, &clauses);
    if (variables > WS_MAX_VARIABLE || clauses > WS_MAX_SIZE)
        return fail(self, WS_FAULT_HEADER_LIMIT);
    if (!has_counts) return fail(self, WS_FAULT_HEADER);
    const char *after_space = *text == ' ' ? text + 1 : text;
    bool ends_there = !text_is_full(self) && after_space == summary->text + summary->text_length;
    bool has_comment = !strncmp(text, " c", 2);
    if (!ends_there && !has_comment) return fail(self, WS_FAULT_HEADER);
    if (summary->header_line || self->has_body) return fail(self, WS_FAULT_LATE_HEADER);
    summary->header_line = summary->line;
    summary->declared_variables = (uint32_t)variables;
    summary->declared_clauses = (uint32_t)clauses;
    return WS_OK;
}

static bool is_declared(const ws_reader *self, uint32_t variable) {
    return self->relaxed || !self->summary.header_line ||
           variable <= self->summary.declared_variables;
}

static ws_status close_clause(ws_reader *self) {
    uint32_t width = self->open_literals;
    self->open_literals = 0;
    self->line_is_open = false;
    bool is_complete =
        self->summary.header_line && self->formula->clauses == self->summary.declared_clauses;
    if (width || !is_complete) return ws_formula_close_clause(self->formula, width);
    self->summary.stray_zeros++;
    return WS_OK;
}

static ws_status add_literal(ws_reader *self, uint32_t variable, bool negative) {
    ws_formula *formula = self->formula;
    ws_status status = WS_OK;
    /* a literal follows, so the zeros were empty clauses after all */
    if (self->summary.stray_zeros) {
        status = ws_formula_close_clauses(formula, 0, self->summary.stray_zeros);
        self->summary.stray_zeros = 0;
    }
    if (status == WS_OK) status = ws_formula_reserve(formula, (size_t)self->open_literals + 1);
    if (status != WS_OK) return status;
    formula->literals[formula->size + self->open_literals++] =
        negative ? -(int32_t)variable : (int32_t)variable;
    formula->variables = (uint32_t)ws_max(formula->variables, variable);
    self->line_is_open = true;
    return WS_OK;
}

static ws_status take_token(ws_reader *self) {
    const char *token = self->summary.text, *end = token + self->summary.text_length;
    bool has_sign = *token == '-' || *token == '+';
    const char *digits = has_sign ? token + 1 : token, *rest = digits;
    uint64_t variable = read_number(&rest);
    if (rest != end || rest == digits) return fail(self, WS_FAULT_TOKEN);
    if (variable > WS_MAX_VARIABLE || text_is_full(self))
        return fail(self, WS_FAULT_VARIABLE_LIMIT);
    if (!variable && has_sign) return fail(self, WS_FAULT_TOKEN);
    if (self->ended) return variable ? fail(self, WS_FAULT_AFTER_END) : WS_OK;
    if (!is_declared(self, (uint32_t)variable)) return fail(self, WS_FAULT_UNDECLARED_VARIABLE);
    self->has_body = true;
    return variable ? add_literal(self, (uint32_t)variable, *token == '-') : close_clause(self);
}

static void keep(ws_reader *self, char byte) {
    self->summary.text[self->summary.text_length++] = byte;
    self->summary.text[self->summary.text_length] = '\0';
}

static void begin(ws_reader *self, place where, char byte) {
    self->place = where;
    self->summary.text_length = 0;
    keep(self, byte);
}

/* Ends the token, header or comment under way. */
static ws_status leave(ws_reader *self) {
    place left = self->place;
    self->place = BETWEEN_TOKENS;
    if (left == IN_TOKEN) return take_token(self);
    if (left == IN_HEADER) return take_header(self);
    return WS_OK;
}

static ws_status end_line(ws_reader *self) {
    ws_status status = leave(self);
    if (status != WS_OK) return status;
    if (self->line_is_open) {
        if (!self->summary.open_lines) self->summary.first_open_line = self->summary.line;
        self->summary.open_lines++;
    }
    self->line_is_open = false;
    self->summary.line++;
    return WS_OK;
}

static ws_status continue_header(ws_reader *self, char byte) {
    if (!is_blank(byte))
        keep(self, byte >= 'A' && byte <= 'Z' ? (char)(byte - 'A' + 'a') : byte);
    else if (self->summary.text[self->summary.text_length - 1] != ' ')
        keep(self, ' ');
    if (!text_is_full(self)) return WS_OK;
    self->place = IN_COMMENT; /* only a trailing comment makes a valid header this long */
    return take_header(self);
}

WS_INLINE ws_status take_byte(ws_reader *self, char byte) {
    bool second_half = byte == '\n' && self->after_carriage_return;
    self->after_carriage_return = byte == '\r';
    if (is_line_end(byte)) return second_half ? WS_OK : end_line(self);
    switch (self->place) {
    case IN_TOKEN:
        if (is_blank(byte)) return leave(self);
        if (byte == END_OF_FILE_MARK) {
            ws_status status = leave(self);
            self->ended = true;
            return status;
        }
        keep(self, byte);
        return text_is_full(self) ? leave(self) : WS_OK;
    case IN_HEADER:
        return continue_header(self, byte);
    case IN_COMMENT:
        if (!byte) begin(self, IN_TOKEN, byte); /* binary data is no comment */
        return WS_OK;
    case BETWEEN_TOKENS:
        if (byte == 'c' || byte == 'C')
            self->place = IN_COMMENT;
        else if (byte == 'p' || byte == 'P')
            begin(self, IN_HEADER, 'p');
        else if (byte == '%' || byte == END_OF_FILE_MARK)
            self->ended = true;
        else if (!is_blank(byte))
            begin(self, IN_TOKEN, byte);
    }
    return WS_OK;
}

static ws_status take_bytes(ws_reader *self, const char *text, const char *end) {
    ws_status status = WS_OK;
    while (text < end && status == WS_OK) {
        status = take_byte(self, *text++);
        if (self->place == BETWEEN_TOKENS && !self->after_carriage_return)
            while (text < end && *text == ' ') text++;
    }
    return status;
}

static bool can_adopt(const ws_reader *self, const ws_formula *clauses) {
    return !self->open_literals && !self->ended && !self->summary.stray_zeros &&
           is_declared(self, clauses->variables);
}

ws_status ws_reader_feed_scanned(ws_reader *self, const char *text, size_t length,
                                 const ws_scan *scan) {
    size_t taken = scan ? scan->begin : 0;
    ws_status status = take_bytes(self, text, text + taken);
    if (status == WS_OK && scan && can_adopt(self, scan->clauses)) {
        status = ws_formula_extend(self->formula, scan->clauses);
        self->has_body |= scan->clauses->clauses > 0;
        self->summary.line += scan->lines;
        taken = scan->end;
    }
    return status == WS_OK ? take_bytes(self, text + taken, text + length) : status;
}

ws_status ws_reader_feed(ws_reader *self, const char *text, size_t length) {
    ws_status status = ws_scan_text(&self->scan, text, length, self->level);
    if (status == WS_NO_MEMORY) return status;
    return ws_reader_feed_scanned(self, text, length, status == WS_OK ? &self->scan : NULL);
}

ws_status ws_reader_finish(ws_reader *self) {
    bool is_lone_minus = self->summary.text_length == 1 && *self->summary.text == '-';
    if (self->place == IN_TOKEN && is_lone_minus) return fail(self, WS_FAULT_CUT_OFF);
    bool in_comment = self->place == IN_COMMENT;
    ws_status status = leave(self);
    if (status != WS_OK || !self->open_literals) return status;
    if (self->line_is_open && !in_comment && !self->ended) return fail(self, WS_FAULT_CUT_OFF);
    self->summary.final_zero_missing = true;
    return close_clause(self);
}
