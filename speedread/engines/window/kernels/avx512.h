/* What both sets of AVX-512 kernels share. The including file defines TARGET and ADD_PRODUCTS. */
#include <string.h>

#include "x86.h"

typedef __m512i Sums;
#define SUM_COUNT 16

/* What two calls of copy_live_pairs would do. */
#define COPIES_TWO_STEPS
TARGET INLINE void copy_two_steps(const int16_t *in, int32_t *pairs, uint8_t *live) {
    const __m512i inputs = _mm512_loadu_si512(in);
    const uint16_t bits = _mm512_test_epi32_mask(inputs, inputs);
    _mm512_storeu_si512(pairs, inputs);
    memcpy(live, &bits, sizeof bits);
}

TARGET INLINE Sums load_sums(const int32_t *bias) {
    return _mm512_loadu_si512(bias);
}

TARGET INLINE Sums add_products(Sums sums, int32_t pair, const int16_t *weights) {
    return ADD_PRODUCTS(sums, _mm512_set1_epi32(pair), _mm512_loadu_si512(weights));
}

TARGET INLINE void store_outputs(const Sums *sums, int16_t floor, int16_t *out) {
    const __m256i values = _mm512_cvtsepi32_epi16(_mm512_srai_epi32(sums[0], WEIGHT_BITS));
    STORE(out, _mm256_max_epi16(values, _mm256_set1_epi16(floor)));
}

#define LISTS_FLAGGED
TARGET static ptrdiff_t list_flagged(const uint8_t *flags, ptrdiff_t count, uint8_t wanted,
                                     int32_t *places) {
    __m512i numbers = _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
    ptrdiff_t listed = 0;
    for (ptrdiff_t first = 0; first < count; first += LANES) {
        const __m512i some = _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)(flags + first)));
        const unsigned within = count - first < LANES ? (1u << (count - first)) - 1 : 0xFFFF;
        const unsigned found = _mm512_test_epi32_mask(some, _mm512_set1_epi32(wanted)) & within;
        _mm512_storeu_si512(places + listed, _mm512_mask_compress_epi32(numbers, found, numbers));
        listed += __builtin_popcount(found);
        numbers = _mm512_add_epi32(numbers, _mm512_set1_epi32(LANES));
    }
    return listed;
}

#include "loops.h"
#include "sparse.h"
