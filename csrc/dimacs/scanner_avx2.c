/* The AVX2 forms of the scanner's two passes. */
#include "dimacs/batch.h"

#ifdef WS_X86
#include "base/x86.h"

AVX2_INLINE __m256i bytes_equal(__m256i bytes, char value) {
    return _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(value));
}

AVX2_INLINE uint64_t top_bits(__m256i bytes) { return (uint32_t)_mm256_movemask_epi8(bytes); }

AVX2_INLINE byte_classes classify_avx2(const char *text) {
    byte_classes is = {0};
    for (unsigned i = 0; i < BLOCK; i += 32) {
        __m256i bytes = _mm256_loadu_si256((const __m256i *)(text + i));
        /* Moves the digits to the lowest signed bytes, so that one comparison finds them. */
        __m256i lowered = _mm256_add_epi8(bytes, _mm256_set1_epi8(128 - '0'));
        is.digit |= top_bits(_mm256_cmpgt_epi8(_mm256_set1_epi8(-128 + 10), lowered)) << i;
        is.zero |= top_bits(bytes_equal(bytes, '0')) << i;
        is.minus |= top_bits(bytes_equal(bytes, '-')) << i;
        is.blank |= top_bits(bytes_equal(bytes, ' ') | bytes_equal(bytes, '\t')) << i;
        is.feed |= top_bits(bytes_equal(bytes, '\n')) << i;
        is.carriage |= top_bits(bytes_equal(bytes, '\r')) << i;
    }
    return is;
}

WS_TARGET_AVX2 void ws_note_batch_avx2(batch *self, const char *text, size_t length) {
    for (unsigned at = 0; at < length; at += BLOCK)
        note_block(self, classify_avx2(text + at), first_bits(length - at), at);
}

typedef struct {
    __m256i halves;   /* of each number: its upper and lower four digits, 32 bits each */
    __m256i positive; /* 64 bits each */
    __m256i stops;    /* a word's lowest byte is set unless all of it is digits */
} four_numbers;

AVX2_INLINE four_numbers read_four(const char *text, unsigned a, unsigned b, unsigned c,
                                   unsigned d) {
    text -= WORD;
    __m256i words = _mm256_setr_epi64x((int64_t)load_word(text + a), (int64_t)load_word(text + b),
                                       (int64_t)load_word(text + c), (int64_t)load_word(text + d));
    __m256i before = _mm256_cmpgt_epi8(_mm256_set1_epi8('0'), words);
    before |= _mm256_srli_epi64(before, 8);
    before |= _mm256_srli_epi64(before, 16);
    before |= _mm256_srli_epi64(before, 32);
    __m256i sign = _mm256_andnot_si256(_mm256_srli_epi64(before, 8), bytes_equal(words, '-'));
    __m256i digits = _mm256_andnot_si256(before, words & _mm256_set1_epi8(0x0F));
    __m256i pairs = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
    return (four_numbers){_mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 100)),
                          _mm256_cmpeq_epi64(sign, _mm256_setzero_si256()), before};
}

WS_TARGET_AVX2 uint32_t ws_convert_avx2(batch *self, const char *text, int32_t *literals) {
    if (!self->literals) return 0;
    uint16_t *ends = self->literal_ends;
    for (uint32_t i = self->literals; i % 8; i++) ends[i] = ends[0];
    __m256i highest = _mm256_setzero_si256(), stops = _mm256_set1_epi8(-1);
    for (const uint16_t *e = ends; e < ends + self->literals; e += 8, literals += 8) {
        /* Packing works within each half of a vector, so this order puts the literals in
         * sequence. */
        four_numbers x = read_four(text, e[0], e[1], e[4], e[5]);
        four_numbers y = read_four(text, e[2], e[3], e[6], e[7]);
        __m256i magnitudes = _mm256_madd_epi16(_mm256_packus_epi32(x.halves, y.halves),
                                               _mm256_set1_epi32(1 << 16 | 10000));
        __m256i positive = _mm256_packs_epi32(x.positive, y.positive);
        _mm256_storeu_si256((__m256i *)literals, _mm256_sub_epi32(positive, magnitudes ^ positive));
        highest = _mm256_max_epu32(highest, magnitudes);
        stops &= x.stops & y.stops;
    }
    if ((top_bits(stops) & 0x01010101) != 0x01010101) return WS_NONE;
    uint32_t lanes[8], result = 0;
    _mm256_storeu_si256((__m256i *)lanes, highest);
    for (unsigned i = 0; i < 8; i++) result = (uint32_t)ws_max(result, lanes[i]);
    return result;
}
#endif
