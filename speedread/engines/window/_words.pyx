# cython: boundscheck=False, wraparound=False, cdivision=True
"""The bounded cache of what each word adds to the hidden layer from each window position."""

cimport cython
from libc.string cimport memset

from speedread.engines.window._features cimport (
    KEY_COUNT,
    SEPARATOR,
    describe,
    home,
    look_up,
    open_table,
)
from speedread.engines.window._layer cimport LANES, WINDOW, prefetch

import numpy as np

cdef enum:
    BATCH = 16
    LOOK_AHEAD = 24
    ROW_SHIFT = 3  # Sums of int8 rows are scaled up to use more of the int16 range.


@cython.final
cdef class WordCache:
    """Entries are handed out in order, so frequent words end up side by side in memory.

    A full cache is emptied. That costs what a cold start costs, and needs no bookkeeping per hit.
    """

    def __cinit__(self, Workspace workspace not None, Py_ssize_t capacity, Py_ssize_t most_places):
        rows = workspace.arrays["rows"]
        if rows.dtype != np.int8 or rows.ndim != 2 or not rows.size:
            raise ValueError("the word rows have the wrong shape or type")
        self.workspace = workspace
        self.table = open_table(workspace.arrays["words"])
        self.rows = <const int8_t*>workspace.address(rows)
        self.row_count = len(rows)
        self.word = workspace.layer("word", rows.shape[1], 0, True)
        self.window = workspace.layer("window", self.word.outputs, 0, False)
        if self.window.outputs % (WINDOW * LANES):
            raise ValueError("the layer 'window' has the wrong shape")
        self.width = self.window.outputs // WINDOW

        self.capacity = max(capacity, most_places)
        self.slot_mask = (1 << int(2 * self.capacity - 1).bit_length()) - 1
        self.slots = <Slot*>workspace.allocate((self.slot_mask + 1) * sizeof(Slot))
        self.vectors = <int16_t*>workspace.allocate(2 * (self.capacity + 1) * self.window.outputs)
        self.stems = <uint64_t*>workspace.allocate(8 * (self.capacity + 1))
        self.missed = <int32_t*>workspace.allocate(4 * most_places)
        self.sums = <int16_t*>workspace.allocate(2 * BATCH * self.word.inputs)
        self.activations = <int16_t*>workspace.allocate(2 * BATCH * self.word.outputs)

    cdef void resolve(self, Tokens tokens, const Stream* stream, int32_t* entries) noexcept:
        """Give each place its word's entry. Entry 0 is not used: it marks an empty slot."""
        cdef Py_ssize_t place, done, count = 0, missed_tokens = 0
        cdef uint64_t word, index, mask = self.slot_mask
        cdef Slot* slots = self.slots
        if self.size + stream.length > self.capacity:
            memset(slots, 0, (mask + 1) * sizeof(Slot))
            self.size = 0
        for place in range(stream.length):
            if place + LOOK_AHEAD < stream.length:
                prefetch(&slots[stream.words[place + LOOK_AHEAD] & mask])
            word = stream.words[place]
            index = word & mask
            while slots[index].entry and slots[index].word != word:
                index = (index + 1) & mask
            if not slots[index].entry:
                self.missed[count] = <int32_t>place
                count += 1
                missed_tokens += stream.tokens[place] != SEPARATOR
                slots[index] = Slot(word, <int32_t>(self.size + count))
            entries[place] = slots[index].entry
        for done in range(0, count, BATCH):
            self.compute(
                tokens, stream, &self.missed[done], min(count - done, <Py_ssize_t>BATCH),
                self.size + 1 + done,
            )
        self.size += count
        self.misses += missed_tokens
        self.hits += stream.token_count - missed_tokens

    cdef void compute(
        self, Tokens tokens, const Stream* stream, int32_t* places, int count, Py_ssize_t entry
    ) noexcept:
        # Three passes, so that the table's and the rows' memory arrives while other work is done.
        cdef uint64_t[BATCH * KEY_COUNT] keys
        cdef const int8_t* found[BATCH * KEY_COUNT]
        cdef Py_ssize_t i, unit, size = self.word.inputs
        cdef int32_t row, place
        cdef int16_t* sums
        cdef const int8_t* numbers
        for i in range(count):
            place = places[i]
            describe(tokens, stream.tokens[place], stream.modes[place], &keys[i * KEY_COUNT])
            self.stems[entry + i] = keys[i * KEY_COUNT]
            for unit in range(KEY_COUNT):
                prefetch(home(&self.table, keys[i * KEY_COUNT + unit]))
        for i in range(count * KEY_COUNT):
            row = look_up(&self.table, keys[i]) if keys[i] else -1
            found[i] = self.rows + row * size if 0 <= row < self.row_count else NULL
            prefetch(found[i])
        memset(self.sums, 0, 2 * count * size)
        for i in range(count * KEY_COUNT):
            numbers, sums = found[i], self.sums + i // KEY_COUNT * size
            if numbers != NULL:
                for unit in range(size):
                    sums[unit] += numbers[unit] * (1 << ROW_SHIFT)
        self.workspace.kernels.apply(&self.word, self.sums, count, self.activations)
        self.workspace.kernels.apply(
            &self.window, self.activations, count, self.vectors + entry * self.window.outputs
        )
