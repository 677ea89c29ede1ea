/* What the AVX2 and AVX-512 kernels share. */
#include <immintrin.h>

#define LOAD(address) _mm256_loadu_si256((const __m256i *)(address))
#define STORE(address, value) _mm256_storeu_si256((__m256i *)(address), value)

/* Copy LANES inputs, and return a bit for each pair of them that is not zero. */
TARGET INLINE uint8_t copy_live_pairs(const int16_t *in, int32_t *pairs) {
    const __m256i inputs = LOAD(in), dead = _mm256_cmpeq_epi32(inputs, _mm256_setzero_si256());
    STORE(pairs, inputs);
    return (uint8_t)~_mm256_movemask_ps(_mm256_castsi256_ps(dead));
}
