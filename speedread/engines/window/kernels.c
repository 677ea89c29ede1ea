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

#define INLINE static inline __attribute__((always_inline))
#define WIDE_BLOCK 64
#define MASK_INPUTS 128
#define LOOK_AHEAD 12
#define USUAL_WIDTH 64

INLINE int32_t pair_at(const int16_t *in) {
    int32_t pair;
    memcpy(&pair, in, sizeof pair);
    return pair;
}

/* A bit for each pair of inputs that is not zero. After a ReLU, about one pair in three is. */
AVX2 INLINE uint64_t live_pairs(const int16_t *in, ptrdiff_t count) {
    uint64_t live = 0;
    for (ptrdiff_t i = 0; i < count; i += LANES) {
        const __m256i dead = _mm256_cmpeq_epi32(LOAD(in + i), _mm256_setzero_si256());
        live |= (uint64_t)(_mm256_movemask_ps(_mm256_castsi256_ps(dead)) ^ 0xFF) << i / 2;
    }
    return live;
}

/* One row's outputs from `unit` on. `block` is a constant, so that the sums stay in registers. */
AVX2 INLINE void apply_block(const Layer *layer, const int16_t *in, ptrdiff_t unit, int block,
                             int16_t *out) {
    const ptrdiff_t inputs = layer->inputs, outputs = layer->outputs;
    __m256i sums[WIDE_BLOCK / 8];
    for (int k = 0; k < block / 8; k++) sums[k] = LOAD(layer->bias + unit + 8 * k);
    for (ptrdiff_t first = 0; first < inputs; first += MASK_INPUTS) {
        const ptrdiff_t count = inputs - first < MASK_INPUTS ? inputs - first : MASK_INPUTS;
        for (uint64_t live = live_pairs(in + first, count); live; live &= live - 1) {
            const ptrdiff_t i = first + 2 * __builtin_ctzll(live);
            const int16_t *weights = layer->packed + i * outputs + 2 * unit;
            const __m256i pairs = _mm256_set1_epi32(pair_at(in + i));
            for (int k = 0; k < block / 8; k++)
                sums[k] =
                    _mm256_add_epi32(sums[k], _mm256_madd_epi16(pairs, LOAD(weights + LANES * k)));
        }
    }
    for (int k = 0; k < block / 8; k += 2) {
        /* Packing interleaves the two halves, and the permutation undoes that. */
        __m256i values = _mm256_packs_epi32(_mm256_srai_epi32(sums[k], WEIGHT_BITS),
                                            _mm256_srai_epi32(sums[k + 1], WEIGHT_BITS));
        values = _mm256_permute4x64_epi64(values, 0xD8);
        STORE(out + unit + 8 * k, _mm256_max_epi16(values, _mm256_set1_epi16(layer->floor)));
    }
}

#define APPLY_BLOCKS(apply, block)                            \
    for (; unit + (block) <= layer->outputs; unit += (block)) \
        for (ptrdiff_t row = 0; row < rows; row++)            \
            apply(layer, in + row * layer->inputs, unit, block, out + row * layer->outputs)

AVX2 static void apply_avx2(const Layer *layer, const int16_t *in, ptrdiff_t rows, int16_t *out) {
    ptrdiff_t unit = 0;
    APPLY_BLOCKS(apply_block, WIDE_BLOCK);
    APPLY_BLOCKS(apply_block, 2 * LANES);
    APPLY_BLOCKS(apply_block, LANES);
}

AVX2 INLINE void sum_windows(const int16_t *vectors, const int32_t *entries, ptrdiff_t places,
                             ptrdiff_t width, const int16_t *gate, int16_t *hidden,
                             int32_t *doubts) {
    const __m256i zero = _mm256_setzero_si256();
    for (ptrdiff_t place = 2; place < places - 2; place++) {
        if (place + LOOK_AHEAD < places)
            for (ptrdiff_t i = 0; i < WINDOW * width; i += 2 * LANES)
                prefetch(vectors + entries[place + LOOK_AHEAD] * WINDOW * width + i);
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

AVX2 static void sum_windows_avx2(const int16_t *vectors, const int32_t *entries, ptrdiff_t places,
                                  ptrdiff_t width, const int16_t *gate, int16_t *hidden,
                                  int32_t *doubts) {
    if (width == USUAL_WIDTH)
        sum_windows(vectors, entries, places, USUAL_WIDTH, gate, hidden, doubts);
    else
        sum_windows(vectors, entries, places, width, gate, hidden, doubts);
}

#define AVX512 __attribute__((target("avx2,avx512f,avx512bw,bmi,bmi2")))
#define LOAD_512(address) _mm512_loadu_si512(address)
#define WIDEST_BLOCK 160

AVX512 INLINE uint64_t live_pairs_512(const int16_t *in, ptrdiff_t count) {
    uint64_t live = 0;
    ptrdiff_t i = 0;
    for (; i + 2 * LANES <= count; i += 2 * LANES)
        live |= (uint64_t)_mm512_test_epi32_mask(LOAD_512(in + i), LOAD_512(in + i)) << i / 2;
    return i < count ? live | live_pairs(in + i, LANES) << i / 2 : live;
}

AVX512 INLINE void apply_block_512(const Layer *layer, const int16_t *in, ptrdiff_t unit, int block,
                                   int16_t *out) {
    const ptrdiff_t inputs = layer->inputs, outputs = layer->outputs;
    __m512i sums[WIDEST_BLOCK / LANES];
    for (int k = 0; k < block / LANES; k++) sums[k] = LOAD_512(layer->bias + unit + LANES * k);
    for (ptrdiff_t first = 0; first < inputs; first += MASK_INPUTS) {
        const ptrdiff_t count = inputs - first < MASK_INPUTS ? inputs - first : MASK_INPUTS;
        for (uint64_t live = live_pairs_512(in + first, count); live; live &= live - 1) {
            const ptrdiff_t i = first + 2 * __builtin_ctzll(live);
            const int16_t *weights = layer->packed + i * outputs + 2 * unit;
            const __m512i pairs = _mm512_set1_epi32(pair_at(in + i));
            for (int k = 0; k < block / LANES; k++)
                sums[k] = _mm512_add_epi32(
                    sums[k], _mm512_madd_epi16(pairs, LOAD_512(weights + 2 * LANES * k)));
        }
    }
    for (int k = 0; k < block / LANES; k++) {
        const __m256i values = _mm512_cvtsepi32_epi16(_mm512_srai_epi32(sums[k], WEIGHT_BITS));
        STORE(out + unit + LANES * k, _mm256_max_epi16(values, _mm256_set1_epi16(layer->floor)));
    }
}

AVX512 static void apply_avx512(const Layer *layer, const int16_t *in, ptrdiff_t rows,
                                int16_t *out) {
    ptrdiff_t unit = 0;
    APPLY_BLOCKS(apply_block_512, WIDEST_BLOCK);
    APPLY_BLOCKS(apply_block_512, 6 * LANES);
    APPLY_BLOCKS(apply_block_512, WIDE_BLOCK);
    APPLY_BLOCKS(apply_block_512, 2 * LANES);
    APPLY_BLOCKS(apply_block_512, LANES);
}

static const Kernels WITH_AVX2 = {apply_avx2, sum_windows_avx2, "avx2"};
/* Summing windows waits on memory, so wider vectors do little for it. */
static const Kernels WITH_AVX512 = {apply_avx512, sum_windows_avx2, "avx512"};

const Kernels *usable_kernels(int rank) {
    static const Kernels *const all[] = {&PORTABLE, &WITH_AVX2, &WITH_AVX512};
    const int avx2 = !!__builtin_cpu_supports("avx2");
    const int avx512 = avx2 && __builtin_cpu_supports("avx512bw") &&
                       __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
    return rank <= avx2 + avx512 ? all[rank] : NULL;
}

#else

const Kernels *usable_kernels(int rank) {
    return rank == 0 ? &PORTABLE : NULL;
}

#endif
