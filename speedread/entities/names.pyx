# cython: boundscheck=False, wraparound=False
"""Each entity's fullest form in its article.

Every distinct form offers itself to the shorter forms that could stand for it. A short form that
gets offers from two different names takes neither.
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.unicode cimport (
    Py_UNICODE_ISALPHA,
    Py_UNICODE_ISSPACE,
    Py_UNICODE_TOLOWER,
    PyUnicode_DATA,
    PyUnicode_GET_LENGTH,
    PyUnicode_KIND,
    PyUnicode_READ,
)
from libc.stdint cimport uint32_t, uint64_t

from speedread._entity cimport Entity
from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport fold, hash_step

include "_forms.pxi"

# Stronger evidence sets weaker evidence aside.
cdef enum:
    SAME_INITIALS = 1
    SAME_WORDS = 2
    DEFINED = 3  # "World Health Organization (WHO)"

cdef enum:
    LONGEST_ACRONYM = 10
    LONGEST_TITLE = 8

cdef uint64_t PER = hash("PER"), PERSON = hash("PERSON"), LOC = hash("LOC")


cdef inline bint is_person(Form* form) noexcept:
    return form.label == PER or form.label == PERSON


cdef bint is_same_name(Form* short, Form* full) noexcept:
    # "Ann Lee" may be "Ann B. Lee", but is neither "Ann Lee Cole" nor "Ann Lee Jr.".
    if is_person(full) and short.words[short.count - 1] != full.words[full.count - 1]:
        return False
    return is_within(short, full)


cdef void offer(Form* short, Form* full, int evidence) noexcept:
    if short == NULL or short.count >= full.count or evidence < short.evidence:
        return
    if evidence > short.evidence:
        short.fuller, short.evidence, short.ambiguous = full, evidence, False
    elif is_same_name(short.fuller, full):
        short.fuller = full
    elif not is_same_name(full, short.fuller):
        short.ambiguous = True


cdef uint32_t title_before(str text, Py_ssize_t start) noexcept:
    """MALE or FEMALE where a title such as "Mrs." stands before the name at start."""
    cdef Py_ssize_t end = start - 1, first
    if end > 0 and text[end - 1] == ".":
        end -= 1
    first = end
    while first > 0 and end - first <= LONGEST_TITLE and lower(text[first - 1]) >= c"a":
        first -= 1
    return role_of(word_hash(text, first, end)) & (MALE | FEMALE)


cdef bint is_spelled_from(str acronym, str expansion) noexcept:
    cdef Py_ssize_t found = 0
    cdef Py_UCS4 c
    for c in expansion:
        while found < len(acronym) and not Py_UNICODE_ISALPHA(acronym[found]):
            found += 1
        if found < len(acronym) and lower(c) == lower(acronym[found]):
            found += 1
    return found == len(acronym)


@cython.final
@cython.internal
cdef class Article:
    cdef list entities
    cdef str text
    cdef HashTable numbers  # A form's key to its place in `forms`, from 1.
    cdef Form* forms
    cdef Form** form_of  # For each entity.
    cdef bint* was_named  # For each entity.
    cdef Py_ssize_t count

    def __cinit__(self, list entities, str text):
        self.entities = entities
        self.text = text
        self.numbers = HashTable(len(entities))
        self.forms = <Form*>PyMem_Malloc(
            len(entities) * (sizeof(Form) + sizeof(Form*) + sizeof(bint))
        )
        if self.forms == NULL:
            raise MemoryError()
        self.form_of = <Form**>(self.forms + len(entities))
        self.was_named = <bint*>(self.form_of + len(entities))

    def __dealloc__(self):
        PyMem_Free(self.forms)

    cdef inline Form* find(self, uint64_t key) noexcept:
        cdef uint32_t number = lookup(self.numbers, key)
        return self.forms + number - 1 if number else NULL

    cdef int add(self, Py_ssize_t index, Entity entity) except -1:
        cdef Form* new = self.forms + self.count
        cdef Form* form
        cdef uint64_t key
        if entity is None or not 0 <= entity.start <= entity.end <= len(self.text):
            raise ValueError(f"{entity!r} is no entity of this text")
        read_form(new, entity.text)
        self.was_named[index] = entity.name is not entity.text
        if new.odd_spacing and not self.was_named[index]:
            entity.name = " ".join(entity.text.split())
        new.label = hash(entity.label)
        key = key_of(new, 0, new.count)
        form = self.find(key)
        if form == NULL:
            form = new
            form.shown = index
            form.mentions = form.titles = form.evidence = form.ambiguous = 0
            form.fuller = NULL
            self.count += 1
            self.numbers.put(key, self.count)
        elif self.was_named[index] or new.has_lower > form.has_lower:
            if not self.was_named[form.shown]:
                form.shown = index
                form.has_lower = new.has_lower
        form.mentions += 1
        if form.count == 1 and is_person(form):
            form.titles |= title_before(self.text, entity.start)
        self.form_of[index] = form
        return 0

    cdef void offer_to_parts(self, Form* full) noexcept:
        """Any one word of a person's name, its last words, or those after the first name."""
        cdef int i
        cdef uint64_t first_name = key_of(full, 0, 1)
        for i in range(full.count):
            offer(self.find(key_of(full, i, i + 1)), full, SAME_WORDS)
            if 0 < i < full.count - 1:
                offer(self.find(key_of(full, i, full.count)), full, SAME_WORDS)
            if i > 1:
                offer(self.find(extend_key(first_name, full, i, full.count)), full, SAME_WORDS)
        self.offer_to_initials(full, 0, full.count)

    cdef void offer_to_stems(self, Form* full) noexcept:
        """The name without "The", and without each of its legal suffixes."""
        cdef int first = 1 if role_of(full.words[0]) & ARTICLE else 0
        cdef int stop = full.count
        cdef uint32_t droppable = LEGAL
        while True:
            if stop < full.count:
                offer(self.find(key_of(full, 0, stop)), full, SAME_WORDS)
            if first:
                offer(self.find(key_of(full, first, stop)), full, SAME_WORDS)
            self.offer_to_initials(full, first, stop)
            if stop - first == 1 or not role_of(full.words[stop - 1]) & droppable:
                return
            stop -= 1
            droppable = LEGAL | MINOR

    cdef void offer_to_initials(self, Form* full, int first, int stop) noexcept:
        cdef uint64_t every = 0, major = 0
        cdef int i
        if stop - first < 2:
            return
        for i in range(first, stop):
            every = add_letter(every, full.initials[i])
            if not (first < i < stop - 1 and role_of(full.words[i]) & MINOR):
                major = add_letter(major, full.initials[i])
            if full.inner_initials[i]:
                major = add_letter(major, full.inner_initials[i])
        self.offer_to_acronym(full, major)
        if every != major:
            self.offer_to_acronym(full, every)

    cdef void offer_to_acronym(self, Form* full, uint64_t letters) noexcept:
        cdef Form* short = self.find(hash_step(full.label, letters))
        # "Nato" and "fbi" are acronyms, but "Sam" and "Li" are names in their own right.
        if short != NULL and not (is_person(full) and (short.has_lower or short.letters < 3)):
            offer(short, full, SAME_INITIALS)

    cdef void offer_definition(self, Py_ssize_t index) noexcept:
        """Link the entity at index to the one before, if it follows it in brackets."""
        cdef Form* short = self.form_of[index]
        cdef Form* full = self.form_of[index - 1]
        if short.count != 1 or full.count < 2 or not 2 <= short.letters <= LONGEST_ACRONYM:
            return
        cdef Entity acronym = self.entities[index], expansion = self.entities[index - 1]
        if not 0 < acronym.start - expansion.end <= 2 or acronym.end == len(self.text):
            return
        if self.text[acronym.start - 1] != "(" or self.text[acronym.end] != ")":
            return
        if is_person(full) or (full.label == LOC) != (short.label == LOC):
            return
        if role_of(short.words[0]) & AGENCY:
            return
        # An acronym from another language, as in "Doctors Without Borders (MSF)", shows what it is
        # by being used again.
        if is_spelled_from(acronym.text, expansion.text) or (
            short.mentions > 1 and not short.has_lower and full.label == short.label != LOC
        ):
            offer(short, full, DEFINED)


cdef Form* fullest(Form* form) noexcept:
    while form.fuller != NULL and not form.ambiguous and form.titles != MALE | FEMALE:
        form = form.fuller
    return form


def fill_names(list entities not None, str text not None):
    cdef Article article = Article.__new__(Article, entities, text)
    cdef Entity entity
    cdef Form* form
    cdef Py_ssize_t i
    for i in range(len(entities)):
        article.add(i, <Entity?>entities[i])
    for i in range(article.count):
        form = article.forms + i
        if form.count > 1 and is_person(form):
            article.offer_to_parts(form)
        elif form.count > 1:
            article.offer_to_stems(form)
    for i in range(1, len(entities)):
        article.offer_definition(i)
    for i in range(len(entities)):
        entity = entities[i]
        form = fullest(article.form_of[i])
        if form != article.form_of[i] and not article.was_named[i]:
            entity.name = (<Entity>entities[form.shown]).name
