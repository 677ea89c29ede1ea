# cython: boundscheck=False, wraparound=False, cdivision=True
"""Which place each name means.

"Paris, Texas" settles a name. The others' candidates are scored by their size, and by the votes of
the article's other names for their state and country. "None of these" competes with a score of 0.
"""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free, PyMem_Realloc
from libc.math cimport cosf, expf, fabsf
from libc.stdint cimport uint32_t, uint64_t

from speedread._entity cimport Entity
from speedread.entities._spelling cimport *
from speedread.entities.links._facts cimport PLACES, Catalogue, slot_for
from speedread.entities.links._index cimport *
from speedread.entities.links._scene cimport Scene, add_weight
from speedread.entities.links._table cimport *
from speedread.entities.names._forms cimport MISCELLANEOUS, ORGANISATION, PLACE, Form, Forms, form_of
from speedread.text._table cimport HashTable, lookup
from speedread.text._tokens cimport hash_step

include "_qualifiers.pxi"

cdef enum:
    ROUNDS = 2
    MOST_REPEATS = 3
    MAX_NEIGHBOURS = 32
    FORMS_FETCHED = 128  # More would push each other out of the processor's cache.
    DATELINE_REACH = 80  # Characters after the title.


cdef struct Weights:
    float size  # For each tenfold of population.
    float rank[7]
    float fit[5]
    float other_language
    float area_in_dateline
    float spoken  # The country speaks the article's language.
    float spoken_state
    float state  # These three are earned in full by unanimous support.
    float country
    float near
    float elsewhere  # The other names are in other countries.
    float stranded  # They all are, and it is a town that few abroad know.
    float near_km
    float world_country  # A world city's country is named.
    float obscure  # For each tenfold by which a world city's namesake is a smaller part of its state
    float usual_part  # than this many tenfolds.
    float major_part  # The most tenfolds that count in its favour.
    float namesake_state  # What a namesake's state earns, besides `state`,
    float repeated  # and more for each repeat: local news is about its town.
    float hint  # The vote of a place inside an organisation's name, or of a nationality.
    float dateline  # The vote of the dateline. Any other place has 1.
    float home  # In the scene, the weight of the country that the language takes for granted.
    float sure  # The least probability for an id.


cdef Weights W = Weights(
    size=2.0,
    rank=[5, -3.5, -8, -8.5, -7.25, -6, -5.5],
    fit=[5, 0, -3, -4, -10],
    other_language=-12,
    area_in_dateline=-3,
    spoken=1.5,
    spoken_state=4.5,
    state=7,
    country=2,
    near=4,
    elsewhere=-2,
    stranded=-2,
    near_km=100,
    world_country=1.5,
    obscure=-6,
    usual_part=2.1,
    major_part=0.5,
    namesake_state=-4,
    repeated=3,
    hint=0.5,
    dateline=2,
    home=1.5,
    sure=0.6,
)


cdef struct Candidate:
    uint32_t row
    uint32_t country
    uint32_t state
    bint is_point  # Whether distances from it mean anything.
    bint is_world_city
    bint is_local  # News that names it is likely to be about its neighbours too.
    float north  # Kilometres.
    float east
    float prior
    float probability
    float obscurity


cdef struct Name:
    uint32_t first  # Its candidates.
    uint32_t stop
    uint32_t best
    float vote
    float repeats  # Its mentions after the first, up to `MOST_REPEATS`.
    bint is_settled
    bint has_world_city
    void* id


cdef struct StateVotes:
    float every
    float local  # Not those of capitals and world cities: news from anywhere names Washington.


# An article votes for few states, so it is quicker to clear those than to make a new array.
cdef StateVotes* spare_votes = NULL


@cython.final
@cython.no_gc
@cython.internal
@cython.freelist(1)
cdef class Ballot:
    cdef Table table
    cdef Forms forms
    cdef int language
    cdef Name* names  # One for each form.
    cdef uint32_t* qualified  # For each entity, its row if its neighbour settles it.
    cdef StateVotes* state_votes
    cdef float country_votes[MAX_COUNTRIES]
    cdef float votes
    cdef Candidate* candidates
    cdef uint32_t count
    cdef uint32_t capacity
    cdef Name* neighbours[MAX_NEIGHBOURS]  # The first names that may be towns or counties.
    cdef int neighbour_count

    def __cinit__(self, Table table, Forms forms, int language):
        self.table, self.forms, self.language = table, forms, language
        global spare_votes
        self.state_votes, spare_votes = spare_votes, NULL
        if self.state_votes == NULL:
            self.state_votes = <StateVotes*>PyMem_Calloc(MAX_STATES, sizeof(StateVotes))
        self.names = <Name*>PyMem_Calloc(
            forms.count * sizeof(Name) + len(forms.entities) * sizeof(uint32_t), 1
        )
        if self.names == NULL or self.state_votes == NULL:
            raise MemoryError()
        self.qualified = <uint32_t*>(self.names + forms.count)

    def __dealloc__(self):
        global spare_votes
        cdef uint32_t i
        for i in range(self.count):
            self.state_votes[self.candidates[i].state] = StateVotes(0, 0)
        PyMem_Free(spare_votes)
        spare_votes = self.state_votes
        PyMem_Free(self.names)
        PyMem_Free(self.candidates)

    cdef int add_candidate(self, uint32_t row, float prior) except -1:
        cdef void* block
        if self.count == self.capacity:
            block = PyMem_Realloc(self.candidates, (2 * self.capacity + 256) * sizeof(Candidate))
            if block == NULL:
                raise MemoryError()
            self.candidates, self.capacity = <Candidate*>block, 2 * self.capacity + 256
        cdef const Place* place = self.table.places + row
        self.candidates[self.count] = Candidate(
            row, country_of(place), state_of(place), rank_of(place) >= COUNTY,
            rank_of(place) == WORLD_CITY, rank_of(place) < CAPITAL,
            place.latitude * 111e-5, place.longitude * 111e-5, prior, 1, 0,
        )
        self.count += 1
        return 0

    cdef int open(self, Name* name, Entries entries, float vote) except -1:
        """Give a name its candidates, and cast its votes by their priors."""
        cdef const Entry* entry = entries.first
        cdef bint has_point = False
        cdef Candidate* candidate
        name.first = self.count
        while entry < entries.stop:
            if grade_of(entry) != ONLY_QUALIFIED:
                self.add_candidate(row_of(entry), prior_of(self.table, entry, self.language))
                candidate = self.candidates + self.count - 1
                candidate.prior += W.area_in_dateline * (vote > 1 and not candidate.is_point)
                has_point |= candidate.is_point
                name.has_world_city |= candidate.is_world_city and grade_of(entry) <= OWN_NAME
            entry += 1
        name.stop, name.vote = self.count, vote
        if name.has_world_city:
            for candidate in self.candidates[name.first:name.stop]:
                if candidate.is_point and not candidate.is_world_city:
                    candidate.obscurity = obscurity(self.table, candidate)
                    candidate.prior += W.obscure * max(candidate.obscurity, <float>0)
        if name.stop > name.first:
            self.weigh(name, False)
            self.enter(name, has_point)
        return 0

    cdef int settle(self, Name* name, uint32_t row, float vote) except -1:
        name.is_settled = True
        if row != UNKNOWN:
            name.first = name.best = self.count
            self.add_candidate(row, 0)
            name.stop, name.vote = self.count, vote
            self.enter(name, self.candidates[name.best].is_point)
        return 0

    cdef int vote_for_state(self, uint32_t row) except -1:
        """For an abbreviation that is no entity."""
        self.add_candidate(row, 0)
        cdef StateVotes* votes = self.state_votes + self.candidates[self.count - 1].state
        votes.every += 1
        votes.local += 1
        return 0

    cdef void enter(self, Name* name, bint has_point) noexcept:
        self.cast(name, name.vote)
        if has_point and self.neighbour_count < MAX_NEIGHBOURS:
            self.neighbours[self.neighbour_count] = name
            self.neighbour_count += 1

    cdef void cast(self, Name* name, float vote) noexcept:
        cdef Candidate* candidate
        for candidate in self.candidates[name.first:name.stop]:
            self.state_votes[candidate.state].every += vote * candidate.probability
            if candidate.is_local:
                self.state_votes[candidate.state].local += vote * candidate.probability
            self.country_votes[candidate.country] += vote * candidate.probability
            self.votes += vote * candidate.probability
        self.state_votes[0] = StateVotes(0, 0)

    cdef float nearness(self, Name* name, Candidate* candidate, bint is_namesake) noexcept:
        cdef float north, east, nearest = 0, reach = W.near_km * W.near_km
        cdef float narrowing = cosf(candidate.north * <float>(1 / 6371.0))
        cdef Candidate* other
        cdef int i
        for i in range(self.neighbour_count):
            other = self.candidates + self.neighbours[i].best
            north, east = other.north - candidate.north, (other.east - candidate.east) * narrowing
            nearest = max(
                nearest,
                (other.is_point & (self.neighbours[i] != name) & (other.is_local | ~is_namesake))
                * other.probability * min(self.neighbours[i].vote, <float>1)
                * reach / (reach + north * north + east * east),
            )
        return nearest

    cdef float support(self, Name* name, Candidate* candidate) noexcept:
        cdef bint is_namesake = name.has_world_city and candidate.is_point and (
            not candidate.is_world_city
        )
        cdef StateVotes* votes = self.state_votes + candidate.state
        cdef float state = fabsf(votes.local if is_namesake else votes.every)
        cdef float country = fabsf(self.country_votes[candidate.country])
        cdef float score = W.state * state / (state + 1) + W.country * country / (country + 1)
        if candidate.row != candidate.country:  # Countries are named among others all the time.
            score += W.elsewhere * (self.votes - country) / (self.votes + 1)
        if candidate.is_point and candidate.is_local and country < 0.1:
            score += W.stranded * min(self.votes, <float>1)
        if is_namesake:
            score += state / (state + 1) * (
                W.namesake_state + W.repeated * name.repeats
                + 2 * W.obscure * min(candidate.obscurity, <float>0)
            )
        if candidate.is_world_city:
            score += W.world_country * min(2 * country, <float>1)
        if candidate.is_point:
            score += (1 + is_namesake) * W.near * self.nearness(name, candidate, is_namesake)
        return score

    cdef void weigh(self, Name* name, bint with_support) noexcept:
        cdef Candidate* candidate
        cdef float total = 1
        cdef uint32_t i
        name.best = name.first
        for i in range(name.first, name.stop):
            candidate = self.candidates + i
            candidate.probability = expf(
                candidate.prior + (self.support(name, candidate) if with_support else 0)
            )
            total += candidate.probability
            if candidate.probability > self.candidates[name.best].probability:
                name.best = i
        for i in range(name.first, name.stop):
            self.candidates[i].probability /= total

    cdef bint is_open(self, Name* name) noexcept:
        return name.stop > name.first and not name.is_settled

    cdef void recount(self) noexcept:
        """Weigh each name again by the votes of all the others."""
        cdef Name* name
        for name in self.names[:self.forms.count]:
            if self.is_open(name):
                self.cast(name, -name.vote)
                self.weigh(name, True)
                self.cast(name, name.vote)

    cdef uint32_t winner(self, Name* name) noexcept:
        if name.stop == name.first or self.candidates[name.best].probability < W.sure:
            return 0
        return self.candidates[name.best].row


cdef float prior_of(Table table, const Entry* entry, int language) noexcept:
    cdef const Place* place = table.places + row_of(entry)
    return (
        W.size * size_of(place) + W.rank[<int>rank_of(place)]
        + W.fit[min(grade_of(entry), <uint32_t>SELDOM)]
        + W.other_language * (~flags_of(entry) >> language & 1)
        + (W.spoken_state if rank_of(place) == STATE else W.spoken)
        * (table.spoken[country_of(place)] >> language & 1)
    )


cdef inline float obscurity(Table table, const Candidate* town) noexcept:
    """Naming Texas says little for its Paris, but naming Ontario much for its London."""
    cdef float state = size_of(table.places + (town.state or town.country))
    return max(state - size_of(table.places + town.row) - W.usual_part, -W.major_part)


cdef Entries meanings(Ballot ballot, Form* form) except *:
    """The places that have a form's name."""
    cdef Entity shown = ballot.forms.entities[form.shown]
    cdef Spelling name = form.spelling
    if form.is_named:
        spell(&name, shown.name)
    cdef Entries entries = look_up(ballot.table, PLACE_NAME, name.key)
    # "east London" is in England, though "western Australia" is the state.
    if name.words > 1 and name.holds & UPPER and char_at(&ballot.forms.text, shown.start).islower():
        if roles_at(&name, 0) & QUALIFIER and (
            is_empty(entries) or row_of(entries.first) >= ballot.table.state_rows
        ):
            return look_up(ballot.table, PLACE_NAME, key_of(&name, 1, name.words))
    # "La." is Louisiana, and "LA" Los Angeles.
    if name.holds & STOP and (name.holds & LOWER or is_empty(entries)):
        abbreviated = look_up(ballot.table, STATE_ABBREVIATION, name.key)
        if not is_empty(abbreviated):
            return abbreviated
    # "WA" is no town in Ghana.
    if name.letters < 3 and not name.holds & LOWER:
        while not is_empty(entries) and grade_of(entries.stop - 1) != FAMOUS_NAME and (
            rank_of(ballot.table.places + row_of(entries.stop - 1)) >= COUNTY
        ):
            entries.stop -= 1
    if is_empty(entries) and name.words > 1 and roles_at(&name, 0) & ARTICLE:
        entries = look_up(ballot.table, PLACE_NAME, key_of(&name, 1, name.words))
    if is_empty(entries) and ballot.forms.has_genitives and name.last_letter == c"s" and name.words:
        drop_last_letter(&name)
        entries = look_up(ballot.table, PLACE_NAME, name.key)
    return entries


cdef Entries hints(Table table, Form* form) noexcept:
    """The places of a nationality, or those in a name such as "Fargo Police"."""
    cdef Spelling* name = &form.spelling
    cdef Entries entries = Entries(NULL, NULL)
    cdef int cut
    if form.sort == MISCELLANEOUS:
        return look_up(table, DEMONYM, name.key)
    for cut in range(min(name.words, 2), 0, -1):
        if is_empty(entries) and name.holds & LOWER:
            entries = look_up(table, PLACE_NAME, key_of(name, 0, cut))
    for cut in range(max(name.words - 2, 2), name.words):
        if is_empty(entries) and roles_at(name, cut - 1) & MINOR:
            entries = look_up(table, PLACE_NAME, key_of(name, cut, name.words))
    return entries


cdef float vote_of(Forms forms, Form* form) noexcept:
    cdef Py_ssize_t start = (<Entity>forms.entities[form.first]).start
    cdef bint in_capitals = c"A" <= char_at(&forms.text, start + 2) <= c"Z"
    return W.dateline if in_capitals and start < forms.title_end + DATELINE_REACH else 1


cdef inline Name* name_of(Ballot ballot, Form* form) noexcept:
    """A form has the sense of its fullest form, if the table knows that."""
    cdef Name* name = ballot.names + (form.fullest - ballot.forms.items)
    if name.stop > name.first or name.is_settled:
        return name
    return ballot.names + (form - ballot.forms.items)


cdef bint open_places(Ballot ballot) except -1:
    """Open each name of a place that is not settled, and say whether any is in doubt."""
    cdef Forms forms = ballot.forms
    cdef Form* form
    cdef Name* name
    cdef bint in_doubt = False, wants_fullest
    for wants_fullest in (True, False):
        for form in forms.items[:forms.count]:
            if (form.sort == PLACE) & ((form.fullest == form) == wants_fullest):
                name = name_of(ballot, form)
                if name.stop == name.first and not name.is_settled:
                    name.repeats = min(form.mentions - 1, <uint32_t>MOST_REPEATS)
                    ballot.open(name, meanings(ballot, form), vote_of(forms, form))
                    in_doubt |= ballot.is_open(name) and (
                        ballot.candidates[name.best].probability < 0.999
                    )
    return in_doubt


cdef int open_hints(Ballot ballot) except -1:
    cdef Forms forms = ballot.forms
    cdef Form* form
    for form in forms.items[:forms.count]:
        if ((form.sort == ORGANISATION) | (form.sort == MISCELLANEOUS)) & (form.fullest == form):
            ballot.open(ballot.names + (form - forms.items), hints(ballot.table, form), W.hint)
    return 0


cdef void fetch_ahead(Table table, Forms forms) noexcept:
    """Start to load what the names of places, nationalities and companies will be looked up in.

    A look-up waits for memory three times: for its bucket, its entries and their places. Taking
    each step for all the names at once lets the waits overlap.
    """
    cdef const uint32_t* buckets[3 * FORMS_FETCHED]
    cdef const Entry* entry
    cdef Entries entries
    cdef Form* form
    cdef Py_ssize_t i, count = 0, fetched = min(forms.count, <Py_ssize_t>FORMS_FETCHED)
    for form in forms.items[:fetched]:
        if form.sort == PLACE or form.sort == MISCELLANEOUS:
            buckets[count] = fetch_bucket(
                &table.index, PLACE_NAME if form.sort == PLACE else DEMONYM, form.spelling.key
            )
            count += 1
        elif form.sort == ORGANISATION and form.fullest == form:
            buckets[count] = fetch_bucket(&table.index, COMPANY_NAME, form.spelling.key)
            count += 1
            for i in range(min(form.spelling.words, 2)):  # What `hints` tries first.
                buckets[count] = fetch_bucket(
                    &table.index, PLACE_NAME, key_of(&form.spelling, 0, i + 1)
                )
                count += 1
    for i in range(count):
        prefetch(table.index.entries + buckets[i][0])
        prefetch(table.index.entries + buckets[i][1])
    for form in forms.items[:fetched]:
        if form.sort == PLACE:
            entries = look_up(table, PLACE_NAME, form.spelling.key)
            for entry in entries.first[:entries.stop - entries.first]:
                prefetch(table.places + row_of(entry))


cdef Scene scene_of(Ballot ballot, Catalogue catalogue):
    cdef Forms forms = ballot.forms
    cdef Scene scene = Scene.__new__(Scene, forms.count)
    cdef Py_ssize_t i
    cdef Form* form
    cdef Name* name
    cdef Entries entries
    cdef uint32_t row
    cdef float vote
    add_weight(scene, ballot.table.homes[ballot.language], W.home)
    for i in range(forms.count):
        form, row, vote = forms.items + i, 0, 1
        if form.sort == PLACE:
            name = name_of(ballot, form)
            row = ballot.winner(name)
            scene.is_town_name[i] = name.stop > name.first or name.is_settled
            prefetch(slot_for(catalogue, PLACES, row))
        elif form.sort == MISCELLANEOUS:
            entries = look_up(ballot.table, DEMONYM, form.spelling.key)
            row, vote = 0 if is_empty(entries) else row_of(entries.first), W.hint
        if row:
            vote *= (3 + min(form.mentions, <uint32_t>5)) / 4.0
            add_weight(scene, country_of(ballot.table.places + row), vote)
    return scene


def link_places(
    Catalogue catalogue not None, Forms forms not None, int language, dict facts not None
):
    cdef Ballot ballot = Ballot.__new__(Ballot, catalogue.table, forms, language)
    cdef Py_ssize_t i
    cdef uint32_t row
    cdef Entity entity
    cdef Form* form
    cdef Name* name
    cdef list ids = []  # It keeps them alive.
    fetch_ahead(ballot.table, forms)
    read_qualifiers(ballot)
    if open_places(ballot):
        open_hints(ballot)
        for _ in range(ROUNDS):
            ballot.recount()
    cdef Scene scene = scene_of(ballot, catalogue)
    for i in range(len(forms.entities)):
        form = form_of(forms, i)
        if form.sort != PLACE:
            continue
        entity, name = <Entity>forms.entities[i], name_of(ballot, form)
        row = ballot.qualified[i] or ballot.winner(name)
        if not row or row == UNKNOWN or entity.id is not None:
            continue
        if ballot.qualified[i]:
            entity.id = catalogue.note(PLACES, row, facts)
        elif name.id == NULL:
            entity.id = catalogue.note(PLACES, row, facts)
            ids.append(entity.id)
            name.id = <void*>entity.id
        else:
            entity.id = <str>name.id
    return scene
