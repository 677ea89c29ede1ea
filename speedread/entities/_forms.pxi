# A form is one way of writing a name, reduced to word hashes that ignore case and stops.

cdef enum:
    MAX_WORDS = 10  # A longer name is left as it is.

cdef enum:
    LEGAL = 1
    MINOR = 2
    ARTICLE = 4
    AGENCY = 8  # In brackets these credit a source and define nothing.
    MALE = 16
    FEMALE = 32

WORDS = {
    LEGAL: """inc incorporated corp corporation co cos company ltd limited llc llp lp plc pty pte
        bhd group holding holdings ag gmbh kg kgaa se ev sa sas sl nv bv spa srl ab asa oy oyj
        a/s fc""",
    MINOR: """& of and for the on in to at de del la el y e di della dei degli per van voor en
        het der des für und du et""",
    ARTICLE: "the",
    AGENCY: "ap afp ani ansa bbc cnn dpa efe epa ians pa pti upi",
    MALE: "mr sir lord herr herrn sr señor signor dhr",
    FEMALE: "mrs ms miss dame lady frau sra señora signora mevrouw",
}


cdef struct Form:
    uint64_t label
    uint64_t words[MAX_WORDS]
    uint32_t initials[MAX_WORDS]
    uint32_t inner_initials[MAX_WORDS]  # The capital after a hyphen, or 0.
    int count
    int letters
    bint has_lower
    bint odd_spacing
    Py_ssize_t shown  # The entity whose name stands for this form.
    Py_ssize_t mentions
    uint32_t titles
    Form* fuller
    int evidence
    bint ambiguous


cdef inline uint32_t lower(uint32_t c) noexcept:
    if c < 0x80:
        return c | 0x20 if c"A" <= c <= c"Z" else c
    return Py_UNICODE_TOLOWER(c)


cdef inline uint64_t add_letter(uint64_t word, uint32_t letter) noexcept:
    return (word + letter) * 0x9E3779B97F4A7C15ULL


cdef inline uint32_t role_of(uint64_t word) noexcept:
    return lookup(ROLES, hash_step(0, word))


cdef uint64_t word_hash(str text, Py_ssize_t start, Py_ssize_t end) noexcept:
    cdef uint64_t word = 0
    cdef Py_ssize_t i
    for i in range(start, end):
        word = add_letter(word, lower(text[i]))
    return word


cdef HashTable ROLES = HashTable()
for role, listed in WORDS.items():
    for each in listed.split():
        ROLES.put(
            hash_step(0, word_hash(each, 0, len(each))),
            role | role_of(word_hash(each, 0, len(each))),
        )
# "al-Assad" counts as two words, because he is also "Assad".
cdef uint64_t JOINED_AL = word_hash("al", 0, 2), JOINED_EL = word_hash("el", 0, 2)


cdef void read_form(Form* form, str text) noexcept:
    """Fill in the form's words. It has none if there are too many."""
    cdef int width = PyUnicode_KIND(text), count = 0, letters = 0
    cdef void* data = PyUnicode_DATA(text)
    cdef uint64_t word = 0
    cdef uint32_t c, small, previous = 0
    cdef bint has_lower = False, ends_word
    cdef Py_ssize_t i
    form.odd_spacing = False
    for i in range(PyUnicode_GET_LENGTH(text)):
        c = PyUnicode_READ(width, data, i)
        if word and c"a" <= c <= c"z":
            word = add_letter(word, c)
            letters += 1
            has_lower = True
            previous = c
            continue
        ends_word = c == c" " or ((c < c" " or c >= 0x80) and Py_UNICODE_ISSPACE(c))
        form.odd_spacing |= ends_word and (c != c" " or previous == c" ")
        c = fold(c)
        if ends_word or (c == c"-" and (word == JOINED_AL or word == JOINED_EL)):
            if word and count < MAX_WORDS:
                form.words[count] = word
            count += word != 0
            word = 0
        elif c and c not in b".,'-":
            small = lower(c)
            if count < MAX_WORDS and not word:
                form.initials[count] = small
                form.inner_initials[count] = 0
            elif count < MAX_WORDS and previous == c"-" and small != c:
                form.inner_initials[count] = small
            word = add_letter(word, small)
            letters += 1
        previous = c
    if word and count < MAX_WORDS:
        form.words[count] = word
    count += word != 0
    form.count = count if count <= MAX_WORDS else 0
    form.letters = letters
    form.has_lower = has_lower


cdef inline uint64_t extend_key(uint64_t key, Form* form, int first, int stop) noexcept:
    cdef int i
    for i in range(first, stop):
        key = hash_step(key, form.words[i])
    return key


cdef inline uint64_t key_of(Form* form, int first, int stop) noexcept:
    return extend_key(form.label, form, first, stop)


cdef bint is_within(Form* short, Form* full) noexcept:
    """Whether `full` has all the words of `short`, in order."""
    cdef int i, found = 0
    for i in range(full.count):
        if found < short.count and full.words[i] == short.words[found]:
            found += 1
    return found == short.count
