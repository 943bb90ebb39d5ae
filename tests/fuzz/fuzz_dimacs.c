/* libFuzzer target. The first two bytes choose the flags and the pieces' sizes. Fed a byte at a
 * time, the reader never scans, so that is the reference for every vector level and cut. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "walksat.h"

typedef struct {
    ws_status status;
    ws_reader_summary summary;
    ws_formula *formula;
} reading;

static reading read_text(const uint8_t *text, size_t length, bool relaxed, ws_vector_level level,
                         size_t longest_piece) {
    reading result = {.formula = ws_formula_new()};
    ws_reader *reader = ws_reader_new(result.formula, relaxed, level);
    for (size_t at = 0, size; at < length && result.status == WS_OK; at += size) {
        size = longest_piece - at * 7 % (longest_piece / 2 + 1);
        size = size < length - at ? size : length - at;
        char *piece = memcpy(malloc(size), text + at, size); /* so that any overrun is caught */
        result.status = ws_reader_feed(reader, piece, size);
        free(piece);
    }
    if (result.status == WS_OK) result.status = ws_reader_finish(reader);
    result.summary = *ws_reader_summarise(reader);
    ws_reader_free(reader);
    return result;
}

static uint32_t start_of(const ws_formula *formula, uint32_t clause) {
    return formula->starts ? formula->starts[clause] : clause * formula->max_width;
}

static void compare(reading a, reading b) {
    assert(a.status == b.status && a.summary.fault == b.summary.fault);
    assert(a.summary.line == b.summary.line);
    if (a.status != WS_OK) return;
    assert(a.summary.open_lines == b.summary.open_lines);
    assert(a.summary.first_open_line == b.summary.first_open_line);
    assert(a.summary.stray_zeros == b.summary.stray_zeros);
    assert(a.summary.final_zero_missing == b.summary.final_zero_missing);
    const ws_formula *x = a.formula, *y = b.formula;
    assert(x->clauses == y->clauses && x->size == y->size && x->variables == y->variables);
    assert(x->has_empty_clause == y->has_empty_clause && x->has_unit_clause == y->has_unit_clause);
    assert(!memcmp(x->literals, y->literals, x->size * sizeof *x->literals));
    for (uint32_t i = 0; i <= x->clauses; i++) assert(start_of(x, i) == start_of(y, i));
    for (uint32_t i = 0; i < x->size; i++)
        assert(x->literals[i] && (uint32_t)abs(x->literals[i]) <= x->variables);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < 2) return 0;
    bool relaxed = data[0] & 1;
    reading reference = read_text(data + 2, size - 2, relaxed, WS_PORTABLE, 1);
    for (ws_vector_level level = WS_PORTABLE; level <= ws_best_vector_level(); level++) {
        size_t piece = level == WS_AVX512 ? size : 1 + (size_t)data[1] * (data[0] / 2 + 1);
        reading other = read_text(data + 2, size - 2, relaxed, level, piece);
        compare(reference, other);
        ws_formula_free(other.formula);
    }
    ws_formula_free(reference.formula);
    return 0;
}
