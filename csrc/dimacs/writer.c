#include <string.h>

#include "cnf/formula.h"

enum { VALUES_PER_LINE = 16 };

/* The digits of a number below 10^8, one per byte, the most significant in the lowest. */
WS_INLINE uint64_t spread_digits(uint32_t number) {
    uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
    uint64_t upper = (fours * 10486 >> 20) & 0x0000007F0000007Fu; /* divides each half by 100 */
    uint64_t twos = upper | (fours - 100 * upper) << 16;
    upper = (twos * 103 >> 10) & 0x000F000F000F000Fu; /* divides each quarter by 10 */
    return upper | (twos - 10 * upper) << 8;
}

/* Writes the literal and a space, without a branch on its sign or length. It may also overwrite a
 * few bytes behind them. */
WS_INLINE char *write_literal(char *text, int32_t literal) {
    uint32_t variable = ws_variable(literal);
    *text = '-';
    text += literal < 0;
    uint64_t digits = spread_digits(variable % 100000000);
    unsigned skipped = 0;
    if (WS_RARELY(variable >= 100000000))
        *text++ = (char)('0' + variable / 100000000);
    else
        skipped = (unsigned)__builtin_ctzll(digits) / 8;
    digits = (digits | 0x3030303030303030u) >> 8 * skipped;
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    digits = __builtin_bswap64(digits);
#endif
    memcpy(text, &digits, sizeof digits);
    text += 8 - skipped;
    *text++ = ' ';
    return text;
}

size_t ws_write_clauses(const ws_formula *formula, uint32_t *next, char *text, size_t capacity) {
    char *end = text;
    for (; *next < formula->clauses; ++*next) {
        ws_clause clause = ws_clause_at(formula, *next);
        if (((size_t)clause.width + 1) * WS_LITERAL_BYTES > capacity - (size_t)(end - text)) break;
        for (uint32_t i = 0; i < clause.width; i++) end = write_literal(end, clause.literals[i]);
        *end++ = '0';
        *end++ = '\n';
    }
    return (size_t)(end - text);
}

size_t ws_write_values(const uint8_t *values, uint32_t first, uint32_t count, bool v_lines,
                       char *text) {
    char *end = text;
    for (uint32_t i = 0; i < count; i++) {
        if (v_lines && i % VALUES_PER_LINE == 0) {
            *end++ = 'v';
            *end++ = ' ';
        }
        int32_t variable = (int32_t)(first + i);
        end = write_literal(end, values[i] ? variable : -variable);
        if (v_lines && ((i + 1) % VALUES_PER_LINE == 0 || i + 1 == count)) end[-1] = '\n';
    }
    return (size_t)(end - text);
}
