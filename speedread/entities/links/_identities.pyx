# cython: boundscheck=False, wraparound=False, cdivision=True
"""Which person, organisation or feature each name means.

The table says what proof each meaning of a name needs: its country, its field, or both. The best
meaning wins if it has that proof and is well ahead of its namesakes.
"""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from libc.math cimport log2f
from libc.stdint cimport uint32_t, uint64_t

from speedread._entity cimport Entity
from speedread.entities._spelling cimport *
from speedread.entities.links._facts cimport THINGS, Catalogue, slot_for
from speedread.entities.links._index cimport *
from speedread.entities.links._scene cimport Scene, add_weight
from speedread.entities.links._table cimport Table, country_named
from speedread.entities.links._things cimport *
from speedread.entities.names._forms cimport *
from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport hash_step

include "_occupations.pxi"

cdef enum:
    FORMS_FETCHED = 128
    LONGEST_OWNER_GAP = 3  # "Kenya's Senate"
    REGION = 1 << 8  # An owner that is a place, but no country.

cdef uint64_t STATE = name_key("state")


cdef struct Weights:
    float usage  # For each step of `Usage`. Each doubling of fame earns 1.
    float country
    float home
    float field
    float unproven
    float lead  # Of the winner over the next.
    float thing  # What a sure thing adds to the weight of its country.
    float home_share  # Of the heaviest country's weight.


cdef Weights W = Weights(
    usage=2, country=2, home=3, field=2, unproven=-3, lead=1.5, thing=0.75, home_share=0.6
)


cdef struct Finding:
    Entries entries
    uint32_t owner  # The country that the article gives the name: "US Senate", "Kenya's Senate".
    uint32_t row
    uint32_t own_fields  # What it has added to the article's fields.
    bint is_shortened  # The table has only some of its words.
    void* id


@cython.final
@cython.no_gc
@cython.internal
cdef class Inquiry:
    cdef Table table
    cdef Things things
    cdef Forms forms
    cdef Scene scene
    cdef Finding* findings  # One for each form.
    cdef uint32_t* open  # The forms that the table may know.
    cdef Py_ssize_t open_count
    cdef uint32_t fields  # Of the article's sure things,
    cdef uint32_t shared_fields  # and of more than one of them.

    def __cinit__(self, Catalogue catalogue, Forms forms, Scene scene):
        self.table, self.things = catalogue.table, catalogue.things
        self.forms, self.scene = forms, scene
        self.findings = <Finding*>PyMem_Calloc(forms.count, sizeof(Finding) + sizeof(uint32_t))
        if self.findings == NULL:
            raise MemoryError()
        self.open = <uint32_t*>(self.findings + forms.count)

    def __dealloc__(self):
        PyMem_Free(self.findings)


cdef inline Category category_for(const Form* form) noexcept:
    return HUMAN if form.sort == PERSON else FEATURE if form.sort == PLACE else BODY


cdef void find_person(const Index* index, const Spelling* name, Finding* finding) noexcept:
    """A well-known person's name without its middle names."""
    if name.words < 3 or name.hyphenated:
        return
    cdef uint64_t ends = extend(key_of(name, 0, 1), name, name.words - 1, name.words)
    cdef Entries entries = entries_of(index, HUMAN, ends)
    if not is_empty(entries) and proof_of(entries.first) <= NO_OBJECTION:
        finding.entries, finding.is_shortened = entries, True


cdef void find_body(Inquiry inquiry, const Spelling* name, Finding* finding) noexcept:
    """A name without "The", its legal suffixes, or the country that opens it."""
    cdef const Index* index = &inquiry.things.index
    cdef int cut, first = roles_at(name, 0) & ARTICLE != 0, stop = name.words
    if first:
        finding.entries = entries_of(index, BODY, key_of(name, first, stop))
    while is_empty(finding.entries) and stop - first > 1 and (
        roles_at(name, stop - 1) & (LEGAL | FOREIGN_LEGAL | HOLDING)
    ):
        stop -= 1
        finding.entries = entries_of(index, BODY, key_of(name, first, stop))
        finding.is_shortened = True
    for cut in range(first + 1, min(first + 3, stop)):
        if not is_empty(finding.entries):
            return
        finding.owner = country_named(inquiry.table, key_of(name, first, cut))
        if finding.owner:
            finding.entries = entries_of(index, BODY, key_of(name, cut, stop))


cdef int find_meanings(Inquiry inquiry, Form* form, Finding* finding) except -1:
    cdef const Index* index = &inquiry.things.index
    cdef int space = space_of(category_for(form))
    cdef Spelling changed
    cdef const Spelling* name = &form.spelling
    if form.is_named:
        spell(&changed, (<Entity>inquiry.forms.entities[form.shown]).name)
        name = &changed
    finding.entries = entries_of(index, space, name.key)
    if not is_empty(finding.entries) or not name.words:
        return 0
    if inquiry.forms.has_genitives and name.last_letter == c"s":
        changed = name[0]
        drop_last_letter(&changed)
        finding.entries = entries_of(index, space, changed.key)
    if is_empty(finding.entries) and name.words > 1:
        if form.sort == PERSON:
            find_person(index, name, finding)
        elif form.sort == ORGANISATION:
            find_body(inquiry, name, finding)
        elif roles_at(name, 0) & ARTICLE:
            finding.entries = entries_of(index, space, key_of(name, 1, name.words))
    return 0


cdef int open_forms(Inquiry inquiry) except -1:
    """Look up each full name that has no id yet. The waits for memory overlap, as for places."""
    cdef Forms forms = inquiry.forms
    cdef const Index* index = &inquiry.things.index
    cdef const uint32_t* buckets[FORMS_FETCHED]
    cdef Py_ssize_t i, count = 0
    cdef Form* form
    cdef Finding* finding
    for i in range(forms.count):
        form = forms.items + i
        if (form.fullest == form) & (PERSON <= form.sort <= ORGANISATION) & ~form.is_ambiguous:
            if (<Entity>forms.entities[form.first]).id is None:
                if count < FORMS_FETCHED:
                    buckets[count] = fetch_bucket(
                        index, space_of(category_for(form)), form.spelling.key
                    )
                inquiry.open[count] = i
                count += 1
    for i in range(min(count, <Py_ssize_t>FORMS_FETCHED)):
        prefetch(index.entries + buckets[i][0])
    for i in range(count):
        finding = inquiry.findings + inquiry.open[i]
        find_meanings(inquiry, forms.items + inquiry.open[i], finding)
        if not is_empty(finding.entries):
            prefetch(inquiry.things.rows + thing_of(finding.entries.first))
            inquiry.open[inquiry.open_count] = inquiry.open[i]
            inquiry.open_count += 1
    return 0


cdef void set_scene(Inquiry inquiry) noexcept:
    """The things that need no proof are evidence for the others."""
    cdef uint32_t number
    cdef Finding* finding
    cdef const Thing* thing
    for number in inquiry.open[:inquiry.open_count]:
        finding = inquiry.findings + number
        if proof_of(finding.entries.first) > NO_OBJECTION or finding.is_shortened or finding.owner:
            continue
        thing = inquiry.things.rows + thing_of(finding.entries.first)
        finding.own_fields = fields_of(thing)
        inquiry.shared_fields |= inquiry.fields & finding.own_fields
        inquiry.fields |= finding.own_fields
        if finding.entries.stop - finding.entries.first == 1:
            add_weight(inquiry.scene, home_of(inquiry.things, thing), W.thing)


cdef uint32_t owner_before(Inquiry inquiry, const Form* form) noexcept:
    """The country in "the Israeli Supreme Court" and "Kenya's Senate"."""
    cdef Forms forms = inquiry.forms
    if not form.first:
        return 0
    cdef Py_ssize_t end = (<Entity>forms.entities[form.first - 1]).end
    cdef Py_ssize_t gap = (<Entity>forms.entities[form.first]).start - end
    if gap > LONGEST_OWNER_GAP or char_at(&forms.text, end) not in (" " if gap == 1 else "'’"):
        return 0
    cdef const Form* owner = form_of(forms, form.first - 1)
    return country_named(inquiry.table, owner.spelling.key) or REGION * (owner.sort == PLACE)


cdef bint may_be_regional(Inquiry inquiry, const Form* form) except -1:
    """Whether "Senate" may be "the state Senate", or the article's "Iowa Senate"."""
    cdef Forms forms = inquiry.forms
    cdef const Spelling* name
    cdef Form* other
    cdef int extra
    cdef Py_ssize_t position = (<Entity>forms.entities[form.first]).start
    if key_before(&forms.text, &position) == STATE:
        return True
    for other in forms.items[:forms.count]:
        name = &other.spelling
        extra = name.words - form.spelling.words
        if (other.sort == ORGANISATION) & (extra > 0) and (
            key_of(name, extra, name.words) == form.spelling.key
            and inquiry.findings[other.fullest - forms.items].own_fields == 0
            and not country_named(inquiry.table, key_of(name, 0, extra))
        ):
            return True
    return False


cdef inline bint is_met(Proof proof, bint has_country, bint is_home, bint has_field) noexcept:
    if proof == COUNTRY_OR_FIELD:
        return has_country or has_field
    if proof == ITS_COUNTRY or proof == COUNTRY_AND_FIELD:
        return has_country and (has_field or proof == ITS_COUNTRY)
    return has_field if proof == ITS_FIELD else is_home if proof == HOME else True


cdef bint can_stand_for(Inquiry inquiry, Form* form, const Entry* entry) noexcept:
    """Whether a meaning fits the label. A town's name is left to the town, even in doubt."""
    if form.sort == PERSON or usage_of(entry) == IN_THE_NEWS and proof_of(entry) == NAME_ALONE:
        return True
    cdef Category category = category_of(inquiry.things.rows + thing_of(entry))
    if form.sort == ORGANISATION:
        return category == BODY
    cdef bint is_town_name = inquiry.scene.is_town_name[form - inquiry.forms.items]
    if category == FEATURE:
        return not is_town_name or (form.spelling.words > 1 and usage_of(entry) != ALIAS)
    return form.spelling.words > 1 and not is_town_name and usage_of(entry) != ALIAS


cdef uint32_t choose(Inquiry inquiry, Form* form, Finding* finding) except? 0xFFFFFFFF:
    """The row of a name's meaning, or 0 where there is doubt."""
    cdef Scene scene = inquiry.scene
    cdef Entity first = <Entity>inquiry.forms.entities[form.first]
    cdef const Entry* entry
    cdef const Entry* best = NULL
    cdef const Thing* thing
    cdef Proof proof
    cdef uint32_t fields, country, occupations = 0, owner = finding.owner
    cdef uint32_t others = inquiry.fields & ~finding.own_fields | inquiry.shared_fields
    cdef bint has_rivals = finding.entries.stop - finding.entries.first > 1
    cdef bint has_country, is_home, has_field, is_proven, is_objected
    cdef float score, highest = -100, second = -100
    if form.sort == PERSON:
        occupations = occupations_of(inquiry.forms, form.first)
    elif not owner:
        owner = owner_before(inquiry, form)
    cdef bint is_regional = owner == REGION
    owner %= REGION
    for entry in finding.entries.first[:finding.entries.stop - finding.entries.first]:
        if not can_stand_for(inquiry, form, entry):
            continue
        thing = inquiry.things.rows + thing_of(entry)
        proof, fields, country = proof_of(entry), fields_of(thing), home_of(inquiry.things, thing)
        if finding.is_shortened:
            proof = max(proof, COUNTRY_OR_FIELD if form.sort == PERSON or country else proof)
        if finding.owner or (owner and proof > NO_OBJECTION and country):
            has_country = is_home = country == owner
            proof = max(proof, ITS_COUNTRY) if proof != ITS_FIELD else COUNTRY_AND_FIELD
        else:
            has_country = scene.weights[country] > 0
            is_home = has_country and scene.weights[country] >= W.home_share * scene.heaviest
        if not has_country and proof in (ITS_COUNTRY, HOME):
            continue
        has_field = fields & occupations or (form.sort != PERSON and fields & others)
        is_objected = occupations and not widened(fields) & occupations and (
            occupations & ORDINARY or (fields and proof != NAME_ALONE)
        )
        if not has_field and (has_rivals or not is_met(proof, has_country, is_home, False)):
            has_field = has_topic(inquiry.forms, first, fields) or (
                fields & others and proof != COUNTRY_AND_FIELD
            )
        is_proven = is_met(proof, has_country, is_home, has_field) and not is_objected
        score = (
            log2f(fame_of(thing) + 8) + W.usage * usage_of(entry) + W.unproven * (not is_proven)
            + W.country * has_country + W.field * has_field
            + (W.home * scene.weights[country] / scene.heaviest if is_home and not owner else 0)
        )
        if score > highest:
            best, highest, second = entry if is_proven else NULL, score, highest
        else:
            second = max(second, score)
    if best == NULL or highest - second < W.lead:
        return 0
    if proof_of(best) >= ITS_COUNTRY and form.sort == ORGANISATION and not owner:
        if is_regional and proof_of(best) == HOME:
            return 0
        if proof_of(best) in (ITS_COUNTRY, HOME) and may_be_regional(inquiry, form):
            return 0
    return thing_of(best)


def link_things(
    Catalogue catalogue not None, Forms forms not None, Scene scene not None, dict facts not None
):
    cdef Inquiry inquiry = Inquiry.__new__(Inquiry, catalogue, forms, scene)
    cdef Py_ssize_t i
    cdef uint32_t number
    cdef Finding* finding
    cdef Entity entity
    cdef list ids = []  # It keeps them alive.
    open_forms(inquiry)
    set_scene(inquiry)
    for number in inquiry.open[:inquiry.open_count]:
        finding = inquiry.findings + number
        finding.row = choose(inquiry, forms.items + number, finding)
        prefetch(slot_for(catalogue, THINGS, finding.row))
    for number in inquiry.open[:inquiry.open_count]:
        finding = inquiry.findings + number
        if finding.row:
            id = catalogue.note(THINGS, finding.row, facts)
            ids.append(id)
            finding.id = <void*>id
    for i in range(len(forms.entities)):
        finding = inquiry.findings + (form_of(forms, i).fullest - forms.items)
        if finding.id != NULL:
            entity = <Entity>forms.entities[i]
            if entity.id is None:
                entity.id = <str>finding.id
