# cython: boundscheck=False, wraparound=False, cdivision=True
"""The window engine's pass over a document. docs/architecture.md describes the network.

The GIL is held throughout, which is what lets threads share one engine and its buffers.
"""

cimport cython
from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from speedread._entity cimport Entity
from speedread.engines.window._features cimport (
    MARGIN,
    MARK_BITS,
    PHRASE_WORDS,
    SEPARATOR,
    KeyTable,
    Stream,
    extend_phrase,
    home,
    lay_out,
    look_up,
    mark_phrases,
    open_table,
)
from speedread.engines.window._layer cimport WEIGHT_BITS, Layer, Workspace, prefetch
from speedread.engines.window._paths cimport Decoder
from speedread.engines.window._words cimport WordCache
from speedread.text._compounds cimport split_compounds
from speedread.text._tokens cimport SENTENCE_START, Tokens

from speedread.engines import CacheStats

cdef enum:
    # A longer document is tagged in parts, which bounds the buffers.
    PART = 8192
    PLACES = 2 * (PART + MARGIN)
    BATCH = 16
    ONE = 256


@cython.final
cdef class WindowEngine:
    cdef Workspace workspace
    cdef WordCache cache
    cdef Decoder decoder
    cdef KeyTable phrases
    cdef Layer gate, local, topic, document, tags
    cdef Py_ssize_t width, depth
    cdef bint splits_compounds
    cdef double least_score

    # One item for each place of the stream.
    cdef Stream stream
    cdef int32_t* entries
    cdef int32_t* doubts
    cdef int16_t* hidden
    cdef uint32_t* marks

    # One item for each unsure token.
    cdef Py_ssize_t count
    cdef int32_t* unsure
    cdef int32_t* phrase_starts
    cdef int32_t* groups
    cdef int16_t* vectors
    cdef int16_t* scores

    # One item for each distinct stem among the unsure tokens.
    cdef int32_t* group_slots
    cdef uint64_t* group_stems
    cdef int32_t* group_sizes
    cdef int32_t* group_sums

    cdef int16_t* inputs
    cdef int16_t* outputs
    cdef int32_t* topic_bias

    def __cinit__(self, model, *, Py_ssize_t cache_words, str kernels=None):
        cdef Workspace space = Workspace(model.arrays, kernels)
        self.workspace = space
        self.splits_compounds = model.settings.get("split_compounds", False)
        self.least_score = model.settings.get("least_score", 0)
        self.cache = WordCache(space, cache_words, PLACES)
        self.phrases = open_table(model.arrays["phrases"])
        self.width = self.cache.width
        self.gate = space.layer("gate", self.width, 1, False)
        self.local = space.layer("local", 3 * self.width + MARK_BITS, 0, True)
        self.depth = self.local.outputs
        self.document = space.layer("document", 4 * self.depth, 0, True)
        self.topic = space.layer("topic", self.depth, self.document.outputs, False)
        self.decoder = Decoder(space, model.labels, model.settings, PART)
        self.tags = space.layer("tags", self.document.outputs, self.decoder.score_count, False)

        self.stream.tokens = <int32_t*>space.allocate(4 * PLACES)
        self.stream.words = <uint64_t*>space.allocate(8 * PLACES)
        self.stream.modes = <uint8_t*>space.allocate(PLACES)
        self.entries = <int32_t*>space.allocate(4 * PLACES)
        self.doubts = <int32_t*>space.allocate(4 * PLACES)
        self.hidden = <int16_t*>space.allocate(2 * PLACES * self.width)
        self.marks = <uint32_t*>space.allocate(4 * PLACES)
        self.unsure = <int32_t*>space.allocate(4 * (PART + 1))
        self.phrase_starts = <int32_t*>space.allocate(4 * PART)
        self.groups = <int32_t*>space.allocate(4 * PART)
        self.vectors = <int16_t*>space.allocate(2 * PART * self.depth)
        self.scores = <int16_t*>space.allocate(2 * PART * self.tags.outputs)
        self.group_slots = <int32_t*>space.allocate(4 * 2 * PART)
        self.group_stems = <uint64_t*>space.allocate(8 * (PART + 1))
        self.group_sizes = <int32_t*>space.allocate(4 * (PART + 1))
        self.group_sums = <int32_t*>space.allocate(4 * (PART + 1) * self.depth)
        self.inputs = <int16_t*>space.allocate(
            2 * BATCH * max(self.local.inputs, self.document.inputs)
        )
        self.outputs = <int16_t*>space.allocate(2 * BATCH * self.document.outputs)
        self.topic_bias = <int32_t*>space.allocate(4 * self.document.outputs)

    @property
    def kernels(self):
        return self.workspace.kernels.name.decode()

    def cache_stats(self):
        return CacheStats(self.cache.hits, self.cache.misses)

    def find(self, Tokens tokens not None):
        if self.splits_compounds:
            tokens = split_compounds(tokens)
        # Parts and stretches are taken from the back, as Viterbi's paths are.
        cdef list found = []
        cdef Py_ssize_t first, stop = tokens.count
        while stop:
            first = start_of_last_part(tokens, stop)
            lay_out(tokens, first, stop, &self.stream)
            self.cache.resolve(tokens, &self.stream, self.entries)
            self.pick_unsure()
            if self.count:
                self.match_phrases()
                self.read_neighbours()
                self.group_by_stem()
                self.read_document()
                self.decode(tokens, found)
            stop = first
        self.decoder.calibrate(found)
        return [each for each in reversed(found) if (<Entity>each).score >= self.least_score]

    cdef void pick_unsure(self) noexcept:
        cdef Py_ssize_t place, count = 0
        cdef long long threshold = -<long long>self.gate.bias[0]
        self.workspace.kernels.sum_windows(
            self.cache.vectors, self.entries, self.stream.length, self.width, self.gate.weights,
            self.hidden, self.doubts,
        )
        for place in range(MARGIN, self.stream.length - MARGIN):
            self.unsure[count] = <int32_t>place
            count += (self.doubts[place] > threshold) & (self.stream.tokens[place] != SEPARATOR)
        self.count = count

    cdef inline uint64_t stem(self, Py_ssize_t place) noexcept:
        return self.cache.stems[self.entries[place]]

    cdef void match_phrases(self) noexcept:
        cdef uint64_t[PHRASE_WORDS] stems
        cdef uint64_t key
        cdef Py_ssize_t i, word, place, left, starts = 0
        memset(self.marks, 0, 4 * self.stream.length)
        for i in range(self.count):
            place = self.unsure[i]
            prefetch(home(&self.phrases, extend_phrase(self.stem(place), self.stem(place + 1))))
        # Few pairs begin a phrase. Those that do get their longer phrases' memory fetched too.
        for i in range(self.count):
            place = self.unsure[i]
            key = extend_phrase(self.stem(place), self.stem(place + 1))
            if look_up(&self.phrases, key) > 0:
                self.phrase_starts[starts] = <int32_t>place
                starts += 1
                for word in range(2, min(self.stream.length - place, <Py_ssize_t>PHRASE_WORDS)):
                    key = extend_phrase(key, self.stem(place + word))
                    prefetch(home(&self.phrases, key))
        for i in range(starts):
            place = self.phrase_starts[i]
            left = min(self.stream.length - place, <Py_ssize_t>PHRASE_WORDS)
            for word in range(left):
                stems[word] = self.stem(place + word)
            mark_phrases(&self.phrases, stems, left, &self.marks[place])

    cdef void read_neighbours(self) noexcept:
        cdef Py_ssize_t first, rows, row, bit, place, span = 3 * self.width
        cdef int16_t* inputs
        cdef uint32_t marks
        for first in range(0, self.count, BATCH):
            rows = min(self.count - first, <Py_ssize_t>BATCH)
            for row in range(rows):
                place = self.unsure[first + row]
                inputs, marks = self.inputs + row * self.local.inputs, self.marks[place]
                memcpy(inputs, self.hidden + (place - 1) * self.width, 2 * span)
                memset(inputs + span, 0, 2 * MARK_BITS)
                if marks:
                    for bit in range(MARK_BITS):
                        inputs[span + bit] = (marks >> bit & 1) * ONE
            self.workspace.kernels.apply(
                &self.local, self.inputs, rows, self.vectors + first * self.depth
            )

    cdef void group_by_stem(self) noexcept:
        """Sum the vectors of each stem. Group 0 sums them all, and marks an empty slot."""
        cdef Py_ssize_t i, unit, group, groups = 0, depth = self.depth
        cdef uint64_t stem, index, mask = 1
        cdef int32_t* total = self.group_sums
        cdef int32_t* sums
        cdef const int16_t* vector
        while mask < <uint64_t>(2 * self.count - 1):
            mask = 2 * mask + 1
        memset(self.group_slots, 0, 4 * (mask + 1))
        memset(total, 0, 4 * depth)
        for i in range(self.count):
            stem = self.stem(self.unsure[i])
            index = stem & mask
            while self.group_slots[index] and self.group_stems[self.group_slots[index]] != stem:
                index = (index + 1) & mask
            if not self.group_slots[index]:
                groups += 1
                self.group_slots[index] = <int32_t>groups
                self.group_stems[groups] = stem
                self.group_sizes[groups] = 0
                memset(self.group_sums + groups * depth, 0, 4 * depth)
            group = self.groups[i] = self.group_slots[index]
            self.group_sizes[group] += 1
            sums, vector = self.group_sums + group * depth, self.vectors + i * depth
            for unit in range(depth):
                sums[unit] += vector[unit]
                total[unit] += vector[unit]

    cdef Layer with_topic(self) noexcept:
        """The document layer, with what the mean of all unsure tokens adds moved into its bias."""
        cdef Layer layer = self.document
        cdef Py_ssize_t unit
        for unit in range(self.depth):
            self.inputs[unit] = <int16_t>(self.group_sums[unit] // self.count)
        self.workspace.kernels.apply(&self.topic, self.inputs, 1, self.outputs)
        for unit in range(layer.outputs):
            self.topic_bias[unit] = <int32_t>(
                <long long>layer.bias[unit] + self.outputs[unit] * (1 << WEIGHT_BITS)
            )
        layer.bias = self.topic_bias
        return layer

    cdef void read_document(self) noexcept:
        cdef Layer layer = self.with_topic()
        cdef Py_ssize_t first, rows, row
        for first in range(0, self.count, BATCH):
            rows = min(self.count - first, <Py_ssize_t>BATCH)
            memset(self.inputs, 0, 2 * rows * layer.inputs)
            for row in range(rows):
                self.gather(first + row, self.inputs + row * layer.inputs)
            self.workspace.kernels.apply(&layer, self.inputs, rows, self.outputs)
            self.workspace.kernels.apply(
                &self.tags, self.outputs, rows, self.scores + first * self.tags.outputs
            )

    cdef inline void gather(self, Py_ssize_t i, int16_t* inputs) noexcept:
        """The vectors of the token before, this one, the next, and this stem's other mentions."""
        cdef Py_ssize_t unit, depth = self.depth
        cdef Py_ssize_t before = self.follows(i), after = i + 1 < self.count and self.follows(i + 1)
        cdef const int16_t* vector = self.vectors + i * depth
        cdef const int32_t* sums = self.group_sums + self.groups[i] * depth
        cdef int32_t share, others = self.group_sizes[self.groups[i]] - 1
        memcpy(
            inputs + (1 - before) * depth, vector - before * depth, 2 * depth * (1 + before + after)
        )
        if others:
            share = 65536 // others
            for unit in range(depth):
                inputs[3 * depth + unit] = <int16_t>((sums[unit] - vector[unit]) * share >> 16)

    cdef inline bint follows(self, Py_ssize_t i) noexcept:
        return i > 0 and self.unsure[i - 1] + 1 == self.unsure[i]

    cdef int decode(self, Tokens tokens, list found) except -1:
        cdef Py_ssize_t i, stop = self.count
        for i in reversed(range(self.count)):
            if not self.follows(i):
                self.decoder.decode(
                    tokens, self.stream.tokens[self.unsure[i]], stop - i,
                    self.scores + i * self.tags.outputs, found,
                )
                stop = i
        return 0


cdef Py_ssize_t start_of_last_part(Tokens tokens, Py_ssize_t stop) noexcept:
    if stop <= PART:
        return 0
    for first in range(stop - PART, stop):
        if tokens.flags[first] & SENTENCE_START:
            return first
    return stop - PART
