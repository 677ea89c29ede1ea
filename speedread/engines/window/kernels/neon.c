#include "../kernels.h"

#if defined(__GNUC__) && defined(__aarch64__)
#include <arm_neon.h>

/* Every 64-bit ARM processor has NEON. */
#define TARGET

typedef int32x4_t Sums;
#define SUM_COUNT 4

/* Copy LANES inputs, and return a bit for each pair of them that is not zero. */
INLINE uint8_t copy_live_pairs(const int16_t *in, int32_t *pairs) {
    const int32x4_t low = vreinterpretq_s32_s16(vld1q_s16(in));
    const int32x4_t high = vreinterpretq_s32_s16(vld1q_s16(in + 8));
    const uint16x8_t live = vmovn_high_u32(vmovn_u32(vtstq_s32(low, low)), vtstq_s32(high, high));
    const uint16x8_t bits = {1, 2, 4, 8, 16, 32, 64, 128};
    vst1q_s32(pairs, low);
    vst1q_s32(pairs + 4, high);
    return (uint8_t)vaddvq_u16(vandq_u16(live, bits));
}

INLINE Sums load_sums(const int32_t *bias) {
    return vld1q_s32(bias);
}

INLINE Sums add_products(Sums sums, int32_t pair, const int16_t *weights) {
    const int16x4x2_t columns = vld2_s16(weights);
    const int16x4_t inputs = vreinterpret_s16_s32(vdup_n_s32(pair));
    sums = vmlal_lane_s16(sums, columns.val[0], inputs, 0);
    return vmlal_lane_s16(sums, columns.val[1], inputs, 1);
}

INLINE void store_outputs(const Sums *sums, int16_t floor, int16_t *out) {
    for (int half = 0; half < 2; half++) {
        const int16x8_t values = vcombine_s16(vqshrn_n_s32(sums[2 * half], WEIGHT_BITS),
                                              vqshrn_n_s32(sums[2 * half + 1], WEIGHT_BITS));
        vst1q_s16(out + 8 * half, vmaxq_s16(values, vdupq_n_s16(floor)));
    }
}

#include "loops.h"
#include "sparse.h"

const Kernels WITH_NEON = KERNELS_NAMED("neon");
#endif
