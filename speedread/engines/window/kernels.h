/* Fixed-point layers. Activations have 8 fraction bits, weights 10 and biases 18. Sums wrap
 * around, so all the kernels agree on every input. */
#ifndef SPEEDREAD_KERNELS_H
#define SPEEDREAD_KERNELS_H

#include <stddef.h>
#include <stdint.h>

#define WEIGHT_BITS 10
#define WINDOW 5
#define LANES 16

#if defined(__GNUC__)
#define prefetch(address) __builtin_prefetch(address)
#else
#define prefetch(address) ((void)0)
#endif

typedef struct {
    /* Both are multiples of LANES. */
    ptrdiff_t inputs, outputs;
    /* [outputs][inputs] */
    const int16_t *weights;
    /* The same numbers as [inputs / 2][outputs][2] */
    const int16_t *packed;
    const int32_t *bias;
    /* The least output: 0 makes a ReLU. */
    int16_t floor;
} Layer;

typedef struct {
    void (*apply)(const Layer *layer, const int16_t *in, ptrdiff_t rows, int16_t *out);
    /* For each place with a full window, sum what its five words add to the hidden layer, apply
     * a ReLU, and take the dot product with `gate`. A word's vectors are [WINDOW][width]. */
    void (*sum_windows)(const int16_t *vectors, const int32_t *entries, ptrdiff_t places,
                        ptrdiff_t width, const int16_t *gate, int16_t *hidden, int32_t *doubts);
    const char *name;
} Kernels;

/* The kernels that this processor runs, from the slowest at rank 0; NULL past the fastest. */
const Kernels *usable_kernels(int rank);

#endif
