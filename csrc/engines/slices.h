/* Between numbers that are sliced by binary digit, and arrays with a number for each seat. */
#ifndef WS_SLICES_H
#define WS_SLICES_H

#include <string.h>

#include "engines/lanes.h"

/* Multiplying by this copies four neighbouring bits to the lowest bits of four 16-bit fields. */
#define SPREAD_4_BITS 0x0000200040008001u
#define LOWEST_OF_EACH_FIELD 0x0001000100010001u

WS_INLINE void to_numbers_portable(const uint64_t *digits, uint32_t count, uint16_t *numbers) {
    for (uint32_t seat = 0; seat < 64; seat += 4) {
        uint64_t four = 0;
        for (uint32_t i = count; i--;)
            four = 2 * four + ((digits[i] >> seat & 0xF) * SPREAD_4_BITS & LOWEST_OF_EACH_FIELD);
        memcpy(numbers + seat, &four, sizeof four);
    }
}

WS_INLINE void to_digits_portable(const uint16_t *numbers, uint32_t count, uint64_t *digits) {
    for (uint32_t i = 0; i < count; i++) {
        uint64_t digit = 0;
        for (uint32_t seat = 0; seat < 64; seat += 4) {
            uint64_t four;
            memcpy(&four, numbers + seat, sizeof four);
            digit |= ((four >> i & LOWEST_OF_EACH_FIELD) * SPREAD_4_BITS >> 45 & 0xF) << seat;
        }
        digits[i] = digit;
    }
}

#ifdef WS_X86
WS_TARGET_AVX2
WS_INLINE void to_numbers_avx2(const __m256i *digits, uint32_t count, uint16_t *numbers) {
    const __m256i own_bit = _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048,
                                              4096, 8192, 16384, INT16_MIN);
    for (uint32_t half = 0; half < 2; half++) {
        __m256i sums[8] = {0}; /* each has the numbers of 16 seats */
        for (uint32_t i = count; i--;)
            WS_UNROLLED_FOR (uint32_t part = 0; part < 8; part++) {
                int16_t bits;
                memcpy(&bits, (const char *)(digits + i) + 16 * half + 2 * part, sizeof bits);
                __m256i is_set = _mm256_cmpeq_epi16(_mm256_set1_epi16(bits) & own_bit, own_bit);
                sums[part] = _mm256_sub_epi16(_mm256_add_epi16(sums[part], sums[part]), is_set);
            }
        WS_UNROLLED_FOR (uint32_t part = 0; part < 8; part++)
            _mm256_storeu_si256((__m256i *)numbers + 8 * half + part, sums[part]);
    }
}

WS_TARGET_AVX2 WS_INLINE void to_digits_avx2(const uint16_t *numbers, uint32_t count,
                                             __m256i *digits) {
    for (uint32_t i = 0; i < count; i++) {
        __m128i to_sign = _mm_cvtsi32_si128(15 - (int)i);
        WS_UNROLLED_FOR (uint32_t part = 0; part < 8; part++) {
            const __m256i *from = (const __m256i *)numbers + 2 * part;
            __m256i low = _mm256_sll_epi16(_mm256_loadu_si256(from), to_sign);
            __m256i high = _mm256_sll_epi16(_mm256_loadu_si256(from + 1), to_sign);
            __m256i signs = _mm256_permute4x64_epi64(_mm256_packs_epi16(low, high), 0xD8);
            int32_t bits = _mm256_movemask_epi8(signs);
            memcpy((char *)(digits + i) + 4 * part, &bits, sizeof bits);
        }
    }
}
#endif

#endif
