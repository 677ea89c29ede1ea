/* Cuts a window of text into pieces, many characters at a time and with no branch on any of them.
 * A piece is a run of Latin-1 letters and digits, or any other character but a lone space.
 * lowest_bit comes from _tokens.pxd. */
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define WINDOW_SIZE 4096
#define BLOCK 64
/* Stands for whatever lies beyond Latin-1, or beyond the window. */
#define FOREIGN 0x80

/* So that it takes on the vector instructions of its caller. */
#if defined(__GNUC__)
#define INLINED static inline __attribute__((always_inline))
#else
#define INLINED static inline
#endif

typedef struct {
    /* The characters. Curly double quotation marks and apostrophes have become straight ones. */
    uint8_t bytes[WINDOW_SIZE + 2 * BLOCK];
    /* Where each piece starts, and then where the last one ends. */
    uint16_t starts[WINDOW_SIZE + BLOCK];
    ptrdiff_t count;
} Pieces;

/* The sharp s is left out, so that in every letter here the bit 0x20 means lower case. */
static inline int is_word_byte(uint8_t c) {
    return ((uint8_t)((c | 0x20) - 'a') < 26) | ((uint8_t)(c - '0') < 10) |
           ((c >= 0xC0) & ((c | 0x20) != 0xF7) & (c != 0xDF));
}

/* Masks take the place of conditions, which would keep the compiler from using vectors. */
#define NARROW(type)                                                          \
    for (ptrdiff_t i = 0; i < size; i++) {                                    \
        const type c = ((const type *)text)[first + i];                       \
        const type latin = (type)-((type)(c >> 8) == 0);                      \
        const type quote = (type)-((type)(c | 1) == 0x201D) & (FOREIGN ^ '"'); \
        const type apostrophe = (type)-(c == 0x2019) & (FOREIGN ^ '\'');      \
        bytes[i] = (uint8_t)(((c ^ FOREIGN) & latin) ^ FOREIGN ^ quote ^ apostrophe); \
    }

INLINED void narrow(const void *text, int width, ptrdiff_t first, ptrdiff_t size,
                    uint8_t *__restrict bytes) {
    if (width == 1) memcpy(bytes, (const uint8_t *)text + first, (size_t)size);
    if (width == 2) NARROW(uint16_t)
    if (width == 4) NARROW(uint32_t)
}

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

/* A bit for each of BLOCK bytes, which are all ones or all zeros. */
static inline uint64_t as_bits(const uint8_t *truths) {
    uint64_t bits = 0;
#if defined(__SSE2__)
    for (int i = 0; i < BLOCK; i += 16)
        bits |= (uint64_t)_mm_movemask_epi8(_mm_loadu_si128((const __m128i *)(truths + i))) << i;
#else
    for (int i = 0; i < BLOCK; i += 8) {
        uint64_t eight;
        memcpy(&eight, truths + i, 8);
        bits |= ((eight & 0x8040201008040201ULL) * 0x0101010101010101ULL >> 56) << i;
    }
#endif
    return bits;
}

static inline int count_bits(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555ULL;
    bits = (bits & 0x3333333333333333ULL) + (bits >> 2 & 0x3333333333333333ULL);
    return (int)(((bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56);
}

/* Fill the window that starts at `first`, of whose text `left` characters remain. */
INLINED ptrdiff_t fill_window(const void *text, int width, ptrdiff_t first, size_t left,
                              Pieces *pieces) {
    const ptrdiff_t size = left < WINDOW_SIZE ? (ptrdiff_t)left : WINDOW_SIZE;
    narrow(text, width, first, size, pieces->bytes);
    memset(pieces->bytes + size, FOREIGN, 2 * BLOCK);
    return size;
}

/* A bit for each piece that starts in a block, of whose window `left` characters remain. */
INLINED uint64_t piece_starts(uint64_t words, uint64_t spaces, uint64_t *word_before,
                              uint64_t *space_before, ptrdiff_t left) {
    const uint64_t starts =
        ~(words & (words << 1 | *word_before)) & ~(spaces & ~(spaces << 1 | *space_before));
    *word_before = words >> 63;
    *space_before = spaces >> 63;
    return left < BLOCK ? starts & ((1ULL << left) - 1) : starts;
}

static void cut_pieces(const void *text, int width, ptrdiff_t first, size_t left, Pieces *pieces) {
    const ptrdiff_t size = fill_window(text, width, first, left, pieces);
    uint64_t word_before = 0, space_before = 0;
    ptrdiff_t count = 0;
    for (ptrdiff_t block = 0; block < size; block += BLOCK) {
        uint8_t in_word[BLOCK], is_space[BLOCK];
        for (int i = 0; i < BLOCK; i++) {
            in_word[i] = (uint8_t)-is_word_byte(pieces->bytes[block + i]);
            is_space[i] = (uint8_t)-(pieces->bytes[block + i] == ' ');
        }
        const uint64_t words = as_bits(in_word), spaces = as_bits(is_space);
        uint64_t starts = piece_starts(words, spaces, &word_before, &space_before, size - block);
        /* A block of prose seldom has more than 16 pieces. Any surplus is overwritten. */
        uint16_t *out = pieces->starts + count;
        count += count_bits(starts);
        do {
            for (int i = 0; i < 16; i++, starts &= starts - 1)
                *out++ = (uint16_t)(block + lowest_bit(starts | 1ULL << 63));
        } while (starts);
    }
    pieces->starts[count] = (uint16_t)size;
    pieces->count = count;
}
