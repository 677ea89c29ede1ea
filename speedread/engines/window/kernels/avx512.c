#include "../kernels.h"

#if defined(__GNUC__) && defined(__x86_64__)
#define TARGET __attribute__((target("avx2,bmi,popcnt,avx512f,avx512bw")))
#define ADD_PRODUCTS(sums, a, b) _mm512_add_epi32(sums, _mm512_madd_epi16(a, b))
#include "avx512.h"

const Kernels WITH_AVX512 = KERNELS_NAMED("avx512");
#endif
