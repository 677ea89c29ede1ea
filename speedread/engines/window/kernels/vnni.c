/* AVX-512, for processors that multiply and add in one instruction. */
#include "../kernels.h"

#if defined(__GNUC__) && defined(__x86_64__)
#define TARGET __attribute__((target("avx2,bmi,popcnt,avx512f,avx512bw,avx512vnni")))
#define ADD_PRODUCTS(sums, a, b) _mm512_dpwssd_epi32(sums, a, b)
#include "avx512.h"

const Kernels WITH_VNNI = KERNELS_NAMED("vnni");
#endif
