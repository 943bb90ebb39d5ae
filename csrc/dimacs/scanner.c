/* Two passes over each batch of text. The first sorts 64 bytes at a time into bit masks, checks the
 * syntax on the masks, and notes where numbers and clauses end. The second turns the eight bytes
 * before each end into a number. Neither branches on a number's length or sign. */
#include "dimacs/scanner.h"

#include <string.h>

#include "dimacs/batch.h"

#define EACH_BYTE(value) (0x0101010101010101u * (uint64_t)(value))

/* Sets the top bit of each byte that is not among the `count` characters from `first` on. */
WS_INLINE uint64_t bytes_outside(uint64_t word, char first, unsigned count) {
    word ^= EACH_BYTE(first);
    return (((word & EACH_BYTE(0x7F)) + EACH_BYTE(0x80 - count)) | word) & EACH_BYTE(0x80);
}

/* Bit i is set if byte i is among the `count` characters from `first` on. The multiplication
 * gathers the bytes' top bits. */
WS_INLINE uint64_t bits_inside(uint64_t word, char first, unsigned count) {
    return (bytes_outside(word, first, count) ^ EACH_BYTE(0x80)) * 0x0002040810204081u >> 56;
}

WS_INLINE byte_classes classify_portable(const char *text) {
    byte_classes is = {0};
    for (unsigned i = 0; i < BLOCK; i += WORD) {
        uint64_t word = load_word(text + i);
        is.digit |= bits_inside(word, '0', 10) << i;
        is.zero |= bits_inside(word, '0', 1) << i;
        is.minus |= bits_inside(word, '-', 1) << i;
        is.blank |= (bits_inside(word, ' ', 1) | bits_inside(word, '\t', 1)) << i;
        is.feed |= bits_inside(word, '\n', 1) << i;
        is.carriage |= bits_inside(word, '\r', 1) << i;
    }
    return is;
}

static void note_batch_portable(batch *self, const char *text, size_t length) {
    for (unsigned at = 0; at < length; at += BLOCK)
        note_block(self, classify_portable(text + at), first_bits(length - at), at);
}

/* Reads the number of eight digits or more that ends at `end`. WS_NONE if it has too many. */
static uint32_t long_magnitude(const char *end, unsigned *digits) {
    uint32_t magnitude = 0, scale = 1;
    for (*digits = 0; end[-1] >= '0'; end--, scale *= 10) {
        if (++*digits > MAX_DIGITS) return WS_NONE;
        magnitude += scale * (uint32_t)(end[-1] - '0');
    }
    return magnitude;
}

/* Returns the highest variable. */
static uint32_t convert_portable(const batch *self, const char *text, int32_t *literals) {
    uint32_t highest = 0;
    for (uint32_t i = 0; i < self->literals; i++) {
        const char *end = text + self->literal_ends[i];
        uint64_t word = load_word(end - WORD), others = bytes_outside(word, '0', 10);
        unsigned digits;
        uint32_t magnitude;
        if (WS_RARELY(!others)) {
            magnitude = long_magnitude(end, &digits);
        } else {
            digits = (unsigned)__builtin_clzll(others) / 8;
            /* Joins neighbouring digits into numbers of two digits, then four, then eight. */
            word &= EACH_BYTE(0x0F) << (64 - 8 * digits);
            word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFu;
            word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFu;
            magnitude = (uint32_t)(word * 10000 + (word >> 32));
        }
        uint32_t sign = -(uint32_t)(*(end - digits - 1) == '-');
        literals[i] = (int32_t)((magnitude ^ sign) - sign);
        highest = (uint32_t)ws_max(highest, magnitude);
    }
    return highest;
}

static uint32_t scan_batch(batch *self, const char *text, size_t length, int32_t *literals,
                           ws_vector_level level) {
    self->literals = self->clauses = 0;
#ifdef WS_X86
    if (level >= WS_AVX2) {
        ws_note_batch_avx2(self, text, length);
        if (self->faults) return WS_NONE;
        uint32_t highest = ws_convert_avx2(self, text, literals);
        return highest != WS_NONE ? highest : convert_portable(self, text, literals);
    }
#endif
    (void)level;
    note_batch_portable(self, text, length);
    return self->faults ? WS_NONE : convert_portable(self, text, literals);
}

/* Closes the batch's clauses, in runs of equal width. *open counts the literals of an unfinished
 * clause, which is carried from batch to batch. */
static ws_status close_clauses(const batch *self, ws_formula *formula, uint32_t *open) {
    const uint16_t *ends = self->clause_ends;
    for (uint32_t first = 0, next; first < self->clauses; first = next) {
        uint32_t width = first ? (uint32_t)(ends[first] - ends[first - 1]) : *open + ends[0];
        next = first + 1;
        while (next < self->clauses && (uint32_t)(ends[next] - ends[next - 1]) == width) next++;
        ws_status status = ws_formula_close_clauses(formula, width, next - first);
        if (status != WS_OK) return status;
    }
    *open = self->literals + (self->clauses ? -(uint32_t)ends[self->clauses - 1] : *open);
    return WS_OK;
}

/* Skips leading comment and header lines, and leaves room to read whole words and blocks. */
static bool choose_stretch(ws_scan *scan, const char *text, size_t length) {
    if (length < 2 * BLOCK) return false;
    scan->end = length - BLOCK;
    while (scan->end > WORD && text[scan->end - 1] != '\n') scan->end--;
    for (scan->begin = WORD; scan->begin < scan->end;) {
        const char *feed = memchr(text + scan->begin, '\n', scan->end - scan->begin);
        scan->begin = (size_t)(feed - text) + 1;
        if (text[scan->begin] != 'c' && text[scan->begin] != 'p') break;
    }
    return scan->begin < scan->end;
}

ws_status ws_scan_text(ws_scan *scan, const char *text, size_t length, ws_vector_level level) {
    if (!choose_stretch(scan, text, length)) return WS_BAD_TEXT;
    ws_formula *formula = scan->clauses;
    ws_formula_clear(formula);
    ws_status status = ws_formula_reserve(formula, length / 2 + BLOCK);
    batch self = {0};
    uint32_t open = 0;
    for (size_t at = scan->begin; at < scan->end && status == WS_OK; at += BATCH) {
        uint32_t highest = scan_batch(&self, text + at, ws_min(BATCH, scan->end - at),
                                      formula->literals + formula->size + open, level);
        if (highest > WS_MAX_VARIABLE) return WS_BAD_TEXT;
        formula->variables = (uint32_t)ws_max(formula->variables, highest);
        status = close_clauses(&self, formula, &open);
    }
    scan->lines = self.lines;
    /* Only the reader can tell an empty clause from a stray 0. */
    return status == WS_OK && formula->has_empty_clause ? WS_BAD_TEXT : status;
}
