#include "../kernels.h"

#if defined(__GNUC__) && defined(__x86_64__)
#define TARGET __attribute__((target("avx2,bmi,avx512f,avx512bw")))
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
    const __m512i pairs = _mm512_set1_epi32(pair);
    return _mm512_add_epi32(sums, _mm512_madd_epi16(pairs, _mm512_loadu_si512(weights)));
}

TARGET INLINE void store_outputs(const Sums *sums, int16_t floor, int16_t *out) {
    const __m256i values = _mm512_cvtsepi32_epi16(_mm512_srai_epi32(sums[0], WEIGHT_BITS));
    STORE(out, _mm256_max_epi16(values, _mm256_set1_epi16(floor)));
}

#include "loops.h"
#include "sparse.h"

const Kernels WITH_AVX512 = KERNELS_NAMED("avx512");
#endif
