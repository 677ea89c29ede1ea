/* The kernels that any C compiler builds, to which the others are held; and the choice of a set. */
#include "../kernels.h"

static void apply(const Layer *layer, const int16_t *const *parts, ptrdiff_t rows, int16_t *out) {
    const ptrdiff_t last = layer->parts - 1;
    int16_t in[WIDEST_INPUT];
    for (ptrdiff_t row = 0; row < rows; row++) {
        for (ptrdiff_t part = 0, i = 0; part <= last; part++) {
            const int16_t *numbers = *parts++;
            const ptrdiff_t end = part < last ? i + layer->part_size : layer->inputs;
            while (i < end) in[i++] = *numbers++;
        }
        for (ptrdiff_t unit = 0; unit < layer->outputs; unit++) {
            const int16_t *weights = layer->weights + unit * layer->inputs;
            uint32_t sum = (uint32_t)layer->bias[unit];
            for (ptrdiff_t i = 0; i < layer->inputs; i++) sum += (uint32_t)(in[i] * weights[i]);
            int32_t value = (int32_t)sum >> WEIGHT_BITS;
            value = value > INT16_MAX ? INT16_MAX : value;
            *out++ = (int16_t)(value < layer->floor ? layer->floor : value);
        }
    }
}

#define TARGET
#include "loops.h"

static const Kernels PORTABLE = KERNELS_NAMED("portable");
extern const Kernels WITH_AVX2, WITH_AVX512, WITH_VNNI, WITH_NEON;

const Kernels *usable_kernels(int rank) {
#if defined(__GNUC__) && defined(__x86_64__)
    const int avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
    if (rank == 1 && avx2) return &WITH_AVX2;
    const int avx512 = avx2 && __builtin_cpu_supports("avx512bw");
    if (rank == 2 && avx512) return &WITH_AVX512;
    if (rank == 3 && avx512 && __builtin_cpu_supports("avx512vnni")) return &WITH_VNNI;
#elif defined(__GNUC__) && defined(__aarch64__)
    if (rank == 1) return &WITH_NEON;
#endif
    return rank == 0 ? &PORTABLE : NULL;
}
