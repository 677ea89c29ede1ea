# cython: boundscheck=False, wraparound=False, cdivision=True
"""Viterbi over legal BILOU paths, and each entity's calibrated score."""

cimport cython
from cpython.unicode cimport PyUnicode_Substring
from libc.math cimport exp, floor, log

from speedread._entity cimport Entity, new_entity
from speedread.engines.window._layer cimport LANES

cdef enum:
    # Tag 0 is O. Label n has the tags 4 * n + BEGIN and so on.
    BEGIN = 1
    INSIDE = 2
    LAST = 3
    UNIT = 4
    # Odds are tabulated for score gaps up to 16, in steps of 1/32.
    GAP_SHIFT = 3
    GAP_STEPS = 512

cdef int64_t IMPOSSIBLE = -(1LL << 60)
cdef float[2 * GAP_STEPS + 1] odds
for step in range(2 * GAP_STEPS + 1):
    odds[step] = exp((step - GAP_STEPS) / 32.0)


@cython.final
cdef class Decoder:
    def __cinit__(self, Workspace workspace, labels, settings, Py_ssize_t longest):
        calibration = settings["calibration"]
        self.workspace = workspace
        self.labels = tuple(labels)
        self.label_count = len(self.labels)
        self.kinds = [()] * self.label_count
        self.first_kinds = <int32_t*>workspace.allocate(4 * self.label_count)
        self.score_count = 4 * self.label_count + 1
        for label, kinds in dict(settings.get("kinds", {})).items():
            if label not in self.labels or not all([isinstance(each, str) for each in kinds]):
                raise ValueError(f"the kinds of {label!r} are not names under one of the labels")
            self.kinds[self.labels.index(label)] = tuple(kinds)
            self.first_kinds[<Py_ssize_t>self.labels.index(label)] = <int32_t>self.score_count
            self.score_count += len(kinds)
        self.stride = (self.score_count + LANES - 1) // LANES * LANES
        self.own_slope, self.mean_slope, self.intercept = calibration
        if not all([abs(each) < 1e3 for each in calibration]):
            raise ValueError("the calibration is out of range")
        self.open_scores = <int64_t*>workspace.allocate(8 * self.label_count)
        self.opened_here = <uint8_t*>workspace.allocate(longest * self.label_count)
        self.best_closers = <int32_t*>workspace.allocate(4 * longest)

    cdef void search(self, Py_ssize_t count, const int16_t* scores) noexcept:
        """Paths merge into one state outside entities and one inside each label."""
        cdef int64_t closed = 0, best, inside
        cdef Py_ssize_t i, label, base, closer
        for label in range(self.label_count):
            self.open_scores[label] = IMPOSSIBLE
        for i in range(count):
            best, closer = closed + scores[0], 0
            for label in range(self.label_count):
                base, inside = 4 * label, self.open_scores[label]
                if inside + scores[base + LAST] > best:
                    best, closer = inside + scores[base + LAST], base + LAST
                if closed + scores[base + UNIT] > best:
                    best, closer = closed + scores[base + UNIT], base + UNIT
                inside += scores[base + INSIDE]
                self.opened_here[i * self.label_count + label] = (
                    closed + scores[base + BEGIN] >= inside
                )
                self.open_scores[label] = max(closed + scores[base + BEGIN], inside)
            closed = best
            self.best_closers[i] = <int32_t>closer
            scores += self.stride

    cdef double odds_against(self, const int16_t* scores, Py_ssize_t tag) noexcept:
        cdef double total = 0
        cdef int gap
        for other in range(4 * self.label_count + 1):
            gap = max(-GAP_STEPS, min((scores[other] - scores[tag]) >> GAP_SHIFT, <int>GAP_STEPS))
            total += odds[gap + GAP_STEPS]
        return max(total - 1, 1e-7)

    cdef str best_kind(self, Py_ssize_t label, const int16_t* scores, Py_ssize_t count):
        """The label's kind whose scores sum highest over so many tokens, if it has kinds."""
        cdef tuple kinds = <tuple>self.kinds[label]
        cdef int64_t total, highest = IMPOSSIBLE
        cdef Py_ssize_t kind, i, best = 0
        for kind in range(len(kinds)):
            total = 0
            for i in range(count):
                total += scores[i * self.stride + self.first_kinds[label] + kind]
            if total > highest:
                best, highest = kind, total
        return <str>kinds[best] if kinds else None

    cdef int decode(
        self, Tokens tokens, Py_ssize_t first, Py_ssize_t count, const int16_t* scores, list found
    ) except -1:
        """Append the entities among `count` tokens from `first` on, the last one first.

        Until `calibrate`, an entity's score is its margin: the log-odds of its least sure token.
        """
        cdef Py_ssize_t i = count, tag, label, start, end, stop
        cdef double against
        cdef Entity entity
        self.search(count, scores)
        while i:
            i -= 1
            tag = self.best_closers[i]
            if tag == 0:
                continue
            label = (tag - 1) // 4
            stop, end = i + 1, tokens.ends[first + i]
            against = self.odds_against(scores + i * self.stride, tag)
            while tag != 4 * label + UNIT and tag != 4 * label + BEGIN:
                i -= 1
                opened = self.opened_here[i * self.label_count + label]
                tag = 4 * label + (BEGIN if opened else INSIDE)
                against = max(against, self.odds_against(scores + i * self.stride, tag))
            start = tokens.starts[first + i]
            # An empty token is a compound's joint. Its hyphen is no start for an entity.
            start += start == tokens.ends[first + i]
            if start >= end:
                continue
            text = PyUnicode_Substring(tokens.text, start, end)
            entity = new_entity(text, <str>self.labels[label], start, end, -log(against))
            entity.kind = self.best_kind(label, scores + i * self.stride, stop - i)
            found.append(entity)
        return 0

    cdef void calibrate(self, list found) noexcept:
        """Platt's scaling, with the mean margin too: in a hard article, all is less sure."""
        cdef Entity entity
        cdef double chance, shift, total = 0
        for entity in found:
            total += entity.score
        shift = self.intercept + self.mean_slope * total / max(len(found), 1)
        for entity in found:
            chance = 1 / (1 + exp(-self.own_slope * entity.score - shift))
            entity.score = floor(1000 * chance + 0.5) / 1000
