# cython: boundscheck=False, wraparound=False, cdivision=True
"""What an article is about: its distinct names, ranked by where and how often they stand."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.stdint cimport int64_t, uint32_t, uint64_t

from speedread._entity cimport Entity
from speedread.entities._spelling cimport *
from speedread.entities.names._forms cimport *
from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport hash_step

include "_credits.pxi"
include "_json.pxi"

cdef enum:
    DATELINE_REACH = 120  # Characters after the title.


cdef struct Weights:
    double title  # A mention in the title. One late in the text has 1.
    double early  # What a mention at the very start of the text has besides.
    double reach  # After so many characters, half of that is left.
    double debut  # What a name's first mention earns, in multiples of that.
    double dateline
    double group  # Nationalities and the like are often named in passing.
    double outlet
    double credit


cdef Weights W = Weights(
    title=16, early=3, reach=300, debut=1.5, dateline=0.5, group=0.15, outlet=0.3, credit=0.01
)


cdef struct Tally:
    double weight
    uint32_t shown  # The entity that names it.
    uint32_t first
    uint32_t mentions
    uint32_t credits
    bint is_group
    bint in_title
    bint opens_text


@cython.final
@cython.no_gc
@cython.internal
cdef class Tallies:
    cdef Tally* items
    cdef Tally** ranked
    cdef Py_ssize_t count
    cdef HashTable numbers  # A subject's key to its place in `items`, from 1.

    def __cinit__(self, Py_ssize_t entities):
        self.numbers = HashTable.__new__(HashTable, min(2 * entities, 1024))
        self.items = <Tally*>PyMem_Calloc(entities, sizeof(Tally) + 2 * sizeof(Tally*))
        if self.items == NULL:
            raise MemoryError()
        self.ranked = <Tally**>(self.items + entities)

    def __dealloc__(self):
        PyMem_Free(self.items)

    cdef Tally* of(self, Entity entity, uint64_t label, uint32_t index) except NULL:
        cdef uint64_t key = hash_step(label, hash(entity.name)) if entity.id is None else (
            hash_step(0, hash(entity.id))
        )
        cdef uint32_t number = lookup(self.numbers, key)
        if not number:
            self.count = number = self.count + 1
            self.numbers.put(key, number)
            self.items[number - 1].shown = self.items[number - 1].first = index
        return self.items + number - 1


cdef inline bint is_dateline(Forms forms, Entity entity, Form* form) noexcept:
    return entity.start < forms.title_end + DATELINE_REACH and form.sort == PLACE and (
        char_at(&forms.text, entity.start - 1) in "\n/" and entity.text.isupper()
        and char_at(&forms.text, entity.end + 1) not in "abcdefghijklmnopqrstuvwxyz"
    )


cdef inline bint names_better(Form* form, Form* other) noexcept:
    if form.is_named != other.is_named:
        return form.is_named
    return form.spelling.letters > other.spelling.letters


cdef Tallies count_mentions(Forms forms, frozenset labels):
    cdef Tallies tallies = Tallies.__new__(Tallies, len(forms.entities))
    cdef Py_ssize_t i, dateline_end = -1
    cdef bytearray credits = find_credits(forms)
    cdef bint has_opened = False
    cdef double early
    cdef Entity entity
    cdef Form* form
    cdef Tally* tally
    for i in range(len(forms.entities)):
        entity, form = <Entity>forms.entities[i], form_of(forms, i)
        if labels is not None and entity.label not in labels:
            continue
        tally = tallies.of(entity, form.label, i)
        tally.mentions += 1
        if form.sort == MISCELLANEOUS and tally.mentions == 1:
            tally.is_group = entity.kind == "group"
        if entity.id is not None and names_better(form.fullest, form_of(forms, tally.shown).fullest):
            tally.shown = i
        if credits[i]:
            tally.credits += 1
        elif entity.start < forms.title_end:
            tally.weight += W.title
            tally.in_title = True
        elif is_dateline(forms, entity, form) or entity.start == dateline_end + 2:
            tally.weight += W.dateline
            dateline_end = entity.end if char_at(&forms.text, entity.end) == "," else -1
        else:
            early = W.early * W.reach / (W.reach + entity.start - forms.title_end)
            tally.weight += 1 + early * (1 + W.debut * (tally.mentions == 1))
            tally.opens_text |= not has_opened
            has_opened = True
    return tallies


cdef double final_weight(Forms forms, Tally* tally) except -1:
    cdef Form* form = form_of(forms, tally.shown)
    cdef double weight = tally.weight
    if tally.is_group:
        return weight * W.group
    if tally.in_title:
        return weight
    if 3 * tally.credits >= tally.mentions:
        return W.credit
    if form.sort != PLACE and is_outlet(form.fullest) and not tally.opens_text:
        return weight * W.outlet if tally.mentions - tally.credits > 2 else W.credit
    return weight


cdef void sort_by_weight(Tally** items, Tally** spare, Py_ssize_t count) noexcept:
    """A merge sort, so that equals stay in the order of the text."""
    cdef Py_ssize_t half = count // 2, left = 0, right = half, i
    cdef bint takes_right
    if count < 2:
        return
    sort_by_weight(items, spare, half)
    sort_by_weight(items + half, spare, count - half)
    for i in range(half):
        spare[i] = items[i]
    i = 0
    while left < half and right < count:
        takes_right = items[right].weight > spare[left].weight
        items[i] = items[right] if takes_right else spare[left]
        right += takes_right
        left += 1 - takes_right
        i += 1
    for left in range(left, half):
        items[i] = spare[left]
        i += 1


def rank_subjects(Forms forms not None, dict facts not None, frozenset labels):
    cdef Tallies tallies = count_mentions(forms, labels)
    cdef Py_ssize_t i
    cdef int64_t steps, left_over = SALIENCE_STEPS
    cdef double total = 0
    cdef Tally* tally
    cdef Writer out = start_writing()
    put(out, b"[")
    for i in range(tallies.count):
        tally = tallies.ranked[i] = tallies.items + i
        tally.weight = final_weight(forms, tally)
        total += tally.weight
    sort_by_weight(tallies.ranked, tallies.ranked + tallies.count, tallies.count)
    # Each share is rounded down, and the steps left over go to the first, so that the sum is 1.
    for i in range(tallies.count):
        left_over -= <int64_t>(SALIENCE_STEPS * tallies.items[i].weight / total)
    for i in range(tallies.count):
        tally = tallies.ranked[i]
        steps = <int64_t>(SALIENCE_STEPS * tally.weight / total) + (i < left_over)
        if i:
            put(out, b",")
        put_subject(out, <Entity>forms.entities[tally.shown], tally.mentions, steps, facts)
    put(out, b"]")
    return finish_writing(out)
