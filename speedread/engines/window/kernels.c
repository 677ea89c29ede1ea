#include "kernels.h"

static void apply_portable(const Layer *layer, const int16_t *in, ptrdiff_t rows, int16_t *out) {
    const ptrdiff_t inputs = layer->inputs;
    for (ptrdiff_t row = 0; row < rows; row++, in += inputs) {
        for (ptrdiff_t unit = 0; unit < layer->outputs; unit++) {
            const int16_t *weights = layer->weights + unit * inputs;
            uint32_t sum = (uint32_t)layer->bias[unit];
            for (ptrdiff_t i = 0; i < inputs; i++) sum += (uint32_t)(in[i] * weights[i]);
            int32_t value = (int32_t)sum >> WEIGHT_BITS;
            value = value > INT16_MAX ? INT16_MAX : value;
            *out++ = (int16_t)(value < layer->floor ? layer->floor : value);
        }
    }
}

#define WINDOW_VECTORS(place)                                                          \
    const ptrdiff_t stride = WINDOW * width;                                           \
    const int16_t *restrict a = vectors + entries[place - 2] * stride;                 \
    const int16_t *restrict b = vectors + entries[place - 1] * stride + width;         \
    const int16_t *restrict c = vectors + entries[place] * stride + 2 * width;         \
    const int16_t *restrict d = vectors + entries[place + 1] * stride + 3 * width;     \
    const int16_t *restrict e = vectors + entries[place + 2] * stride + 4 * width;     \
    int16_t *restrict out = hidden + place * width

static void sum_windows_portable(const int16_t *vectors, const int32_t *entries, ptrdiff_t places,
                                 ptrdiff_t width, const int16_t *gate, int16_t *hidden,
                                 int32_t *doubts) {
    for (ptrdiff_t place = 2; place < places - 2; place++) {
        WINDOW_VECTORS(place);
        uint32_t doubt = 0;
        for (ptrdiff_t i = 0; i < width; i++) {
            int16_t sum = (int16_t)(a[i] + b[i] + c[i] + d[i] + e[i]);
            out[i] = sum > 0 ? sum : 0;
            doubt += (uint32_t)(out[i] * gate[i]);
        }
        doubts[place] = (int32_t)doubt;
    }
}

static const Kernels PORTABLE = {apply_portable, sum_windows_portable, "portable"};

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
#include <string.h>

#define AVX2 __attribute__((target("avx2")))
#define LOAD(address) _mm256_loadu_si256((const __m256i *)(address))
#define STORE(address, value) _mm256_storeu_si256((__m256i *)(address), value)

AVX2 static void apply_avx2(const Layer *layer, const int16_t *in, ptrdiff_t rows, int16_t *out) {
    const ptrdiff_t inputs = layer->inputs, outputs = layer->outputs;
    const __m256i floor = _mm256_set1_epi16(layer->floor);
    for (ptrdiff_t unit = 0; unit < outputs; unit += LANES) {
        for (ptrdiff_t row = 0; row < rows; row += ROW_GROUP) {
            const int16_t *weights = layer->packed + unit * inputs;
            __m256i low[ROW_GROUP], high[ROW_GROUP];
            for (int r = 0; r < ROW_GROUP; r++) {
                low[r] = LOAD(layer->bias + unit);
                high[r] = LOAD(layer->bias + unit + LANES / 2);
            }
            for (ptrdiff_t i = 0; i < inputs; i += 2, weights += 2 * LANES) {
                const __m256i low_weights = LOAD(weights), high_weights = LOAD(weights + LANES);
                for (int r = 0; r < ROW_GROUP; r++) {
                    int32_t pair;
                    memcpy(&pair, in + (row + r) * inputs + i, sizeof pair);
                    const __m256i pairs = _mm256_set1_epi32(pair);
                    low[r] = _mm256_add_epi32(low[r], _mm256_madd_epi16(pairs, low_weights));
                    high[r] = _mm256_add_epi32(high[r], _mm256_madd_epi16(pairs, high_weights));
                }
            }
            for (int r = 0; r < ROW_GROUP; r++) {
                /* Packing interleaves the two halves, and the permutation undoes that. */
                __m256i values = _mm256_packs_epi32(_mm256_srai_epi32(low[r], WEIGHT_BITS),
                                                    _mm256_srai_epi32(high[r], WEIGHT_BITS));
                values = _mm256_max_epi16(_mm256_permute4x64_epi64(values, 0xD8), floor);
                STORE(out + (row + r) * outputs + unit, values);
            }
        }
    }
}

AVX2 static void sum_windows_avx2(const int16_t *vectors, const int32_t *entries, ptrdiff_t places,
                                  ptrdiff_t width, const int16_t *gate, int16_t *hidden,
                                  int32_t *doubts) {
    const __m256i zero = _mm256_setzero_si256();
    for (ptrdiff_t place = 2; place < places - 2; place++) {
        WINDOW_VECTORS(place);
        __m256i doubt = zero;
        for (ptrdiff_t i = 0; i < width; i += LANES) {
            __m256i sum = _mm256_add_epi16(_mm256_add_epi16(LOAD(a + i), LOAD(b + i)),
                                           _mm256_add_epi16(LOAD(c + i), LOAD(d + i)));
            sum = _mm256_max_epi16(_mm256_add_epi16(sum, LOAD(e + i)), zero);
            STORE(out + i, sum);
            doubt = _mm256_add_epi32(doubt, _mm256_madd_epi16(sum, LOAD(gate + i)));
        }
        __m128i half =
            _mm_add_epi32(_mm256_castsi256_si128(doubt), _mm256_extracti128_si256(doubt, 1));
        half = _mm_add_epi32(half, _mm_shuffle_epi32(half, 0x4E));
        doubts[place] = _mm_cvtsi128_si32(_mm_add_epi32(half, _mm_shuffle_epi32(half, 0xB1)));
    }
}

const Kernels *choose_kernels(int portable) {
    static const Kernels avx2 = {apply_avx2, sum_windows_avx2, "avx2"};
    return !portable && __builtin_cpu_supports("avx2") ? &avx2 : &PORTABLE;
}

#else

const Kernels *choose_kernels(int portable) {
    (void)portable;
    return &PORTABLE;
}

#endif
