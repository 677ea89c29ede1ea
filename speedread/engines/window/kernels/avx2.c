#include "../kernels.h"

#if defined(__GNUC__) && defined(__x86_64__)
#define TARGET __attribute__((target("avx2,bmi")))
#include "x86.h"

typedef __m256i Sums;
#define SUM_COUNT 8

TARGET INLINE Sums load_sums(const int32_t *bias) {
    return LOAD(bias);
}

TARGET INLINE Sums add_products(Sums sums, int32_t pair, const int16_t *weights) {
    return _mm256_add_epi32(sums, _mm256_madd_epi16(_mm256_set1_epi32(pair), LOAD(weights)));
}

TARGET INLINE void store_outputs(const Sums *sums, int16_t floor, int16_t *out) {
    /* Packing interleaves the two halves, and the permutation undoes that. */
    const __m256i values = _mm256_packs_epi32(_mm256_srai_epi32(sums[0], WEIGHT_BITS),
                                              _mm256_srai_epi32(sums[1], WEIGHT_BITS));
    STORE(out, _mm256_max_epi16(_mm256_permute4x64_epi64(values, 0xD8), _mm256_set1_epi16(floor)));
}

#include "loops.h"
#include "sparse.h"

const Kernels WITH_AVX2 = KERNELS_NAMED("avx2");
#endif
