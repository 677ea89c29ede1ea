/* A layer that skips the pairs of inputs that are zero, as four pairs in five are after a ReLU.
 *
 * The including file defines TARGET, the type Sums of SUM_COUNT 32-bit numbers, and the functions
 * copy_live_pairs, load_sums, add_products and store_outputs. */
#include <string.h>

#define PAIRS (LANES / 2)
/* The pairs that one mask covers. */
#define MASK_PAIRS 64

/* Some rows' inputs, and a bit for each pair that is live. Listing them all first means that the
 * processor knows early where each loop over the live ones ends. A row starts a new mask. */
typedef struct {
    int32_t pairs[WIDEST_INPUT / 2] __attribute__((aligned(CACHE_LINE)));
    uint64_t live[WIDEST_INPUT / 2 / MASK_PAIRS];
} Listing;

TARGET INLINE void list_part(ptrdiff_t size, const int16_t *in, int32_t *pairs, uint8_t *live) {
    ptrdiff_t i = 0;
#if defined(COPIES_TWO_STEPS)
    for (; i + 1 < size / LANES; i += 2)
        copy_two_steps(in + i * LANES, pairs + i * PAIRS, live + i);
#endif
    for (; i < size / LANES; i++)
        live[i] = copy_live_pairs(in + i * LANES, pairs + i * PAIRS);
}

TARGET INLINE void list_rows(const Layer *layer, const int16_t *const *parts, ptrdiff_t rows,
                             ptrdiff_t masks, Listing *restrict listing) {
    const ptrdiff_t last = layer->parts - 1, part_size = layer->part_size;
    const ptrdiff_t last_size = layer->inputs - last * part_size;
    memset(listing->live, 0, sizeof listing->live);
    for (ptrdiff_t row = 0; row < rows; row++) {
        int32_t *pairs = listing->pairs + row * masks * MASK_PAIRS;
        uint8_t *live = (uint8_t *)(listing->live + row * masks);
        for (ptrdiff_t part = 0; part < last; part++, parts++) {
            WITH_SIZE(list_part, part_size, *parts, pairs, live);
            pairs += part_size / 2;
            live += part_size / LANES;
        }
        WITH_SIZE(list_part, last_size, *parts, pairs, live);
        parts++;
    }
}

/* The outputs from `unit` on. `block` is a constant, so that the sums stay in registers. */
TARGET INLINE void apply_block(const Layer *layer, const Listing *listing, ptrdiff_t rows,
                               ptrdiff_t masks, ptrdiff_t unit, int block, int16_t *out) {
    const ptrdiff_t outputs = layer->outputs;
    const int16_t *packed = layer->packed + 2 * unit, floor = layer->floor;
    const int32_t *bias = layer->bias + unit, *pairs = listing->pairs;
    const uint64_t *live = listing->live;
    for (out += unit; rows; rows--, out += outputs) {
        Sums sums[6 * LANES / SUM_COUNT];
#pragma GCC unroll 24
        for (int k = 0; k < block / SUM_COUNT; k++) sums[k] = load_sums(bias + SUM_COUNT * k);
        for (ptrdiff_t mask = 0; mask < masks; mask++, pairs += MASK_PAIRS) {
            const int16_t *first = packed + 2 * mask * MASK_PAIRS * outputs;
            for (uint64_t bits = *live++; bits; bits &= bits - 1) {
                const size_t pair = (unsigned)__builtin_ctzll(bits);
                const int16_t *weights = first + 2 * outputs * pair;
                /* One address for all the loads, which indexed ones would make slower. */
                __asm__("" : "+r"(weights));
#pragma GCC unroll 24
                for (int k = 0; k < block / SUM_COUNT; k++)
                    sums[k] = add_products(sums[k], pairs[pair], weights + 2 * SUM_COUNT * k);
            }
        }
#pragma GCC unroll 24
        for (int k = 0; k < block / LANES; k++)
            store_outputs(sums + k * (LANES / SUM_COUNT), floor, out + LANES * k);
    }
}

#define APPLY_BLOCKS(block)                                   \
    for (; unit + (block) <= layer->outputs; unit += (block)) \
    apply_block(layer, &listing, count, masks, unit, block, out + first * layer->outputs)

TARGET static void apply(const Layer *layer, const int16_t *const *parts, ptrdiff_t rows,
                         int16_t *out) {
    const ptrdiff_t masks = (layer->inputs / 2 + MASK_PAIRS - 1) / MASK_PAIRS;
    const ptrdiff_t step = WIDEST_INPUT / 2 / MASK_PAIRS / masks;
    Listing listing;
    for (ptrdiff_t first = 0; first < rows; first += step) {
        const ptrdiff_t count = rows - first < step ? rows - first : step;
        ptrdiff_t unit = 0;
        list_rows(layer, parts + first * layer->parts, count, masks, &listing);
        /* A block's weights are read for every row, so they should stay in the nearest cache. */
        if (layer->outputs % (5 * LANES)) APPLY_BLOCKS(6 * LANES);
        APPLY_BLOCKS(5 * LANES);
        APPLY_BLOCKS(4 * LANES);
        APPLY_BLOCKS(3 * LANES);
        APPLY_BLOCKS(2 * LANES);
        APPLY_BLOCKS(LANES);
    }
}
