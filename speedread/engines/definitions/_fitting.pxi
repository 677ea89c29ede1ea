# Whether some letters abbreviate some words.

cdef enum:
    MOST_LETTERS = 10
    MOST_WORDS = 12
    LONGEST_WORD = 40
    LONGEST_SMALL_WORD = 5  # In lower case, among capitalised words: "of", "della".
    LONGEST_SMALL_COMMON_WORD = 3
    NO_FIT = 99
    LETTERS_OF_A_PART = 4  # As each of "Bundes", "kriminal" and "amt" has, on average.

cdef uint32_t[0x250] PLAIN
for code in range(0x250):
    PLAIN[code] = ord(normalize("NFD", chr(code).lower())[0])


cdef struct Word:
    uint32_t letters[LONGEST_WORD]
    int size
    bint is_small
    bint is_capitals


cdef struct Phrase:
    Word words[MOST_WORDS]
    int count


cdef struct Acronym:
    uint32_t letters[MOST_LETTERS]
    bint is_capital[MOST_LETTERS]
    int size


cdef inline uint32_t plain(Py_UCS4 c) noexcept:
    return PLAIN[<uint32_t>c] if c < 0x250 else <uint32_t>Py_UNICODE_TOLOWER(c)


cdef void read_word(Word* word, str text, Py_ssize_t start, Py_ssize_t end, int small) noexcept:
    cdef Py_ssize_t i
    word.size = min(end - start, <Py_ssize_t>LONGEST_WORD)
    word.is_small = word.size <= small and not text[start].isupper()
    word.is_capitals = True
    for i in range(word.size):
        word.letters[i] = plain(text[start + i])
        word.is_capitals &= not text[start + i].islower()


cdef bint read_name(Phrase* name, str text, Py_ssize_t start, Py_ssize_t end) noexcept:
    """False if it has too many words."""
    cdef Py_ssize_t stop
    name.count = 0
    while start < end:
        stop = start
        while stop < end and text[stop].isalnum():
            stop += 1
        if stop > start:
            if name.count == MOST_WORDS:
                return False
            read_word(&name.words[name.count], text, start, stop, LONGEST_SMALL_WORD)
            name.count += 1
        start = stop + 1
    return name.count > 0


cdef int liberties(const Acronym* short, const Word* words, int count, int omission) noexcept:
    """The fewest that spell the acronym from the words, in order, or NO_FIT and more.

    It costs 1 to take a capital from inside a word, and `omission` to pass over a word that is not
    small. A word gives inner letters only after its initial.
    """
    cdef int[MOST_LETTERS + 1] costs  # By how many of the letters are spelled.
    cdef int i, done, taken, place, cost
    cdef const Word* word
    for done in range(short.size + 1):
        costs[done] = NO_FIT if done else 0
    for i in range(count):
        word = &words[i]
        for done in range(short.size, -1, -1):
            cost = costs[done]
            costs[done] += 0 if word.is_small else omission
            if done == short.size or cost >= NO_FIT or short.letters[done] != word.letters[0]:
                continue
            taken = done + 1
            costs[taken] = min(costs[taken], cost)
            for place in range(1, word.size):
                if taken < short.size and short.letters[taken] == word.letters[place]:
                    cost += short.is_capital[taken] and not word.is_capitals
                    taken += 1
                    costs[taken] = min(costs[taken], cost)
    return costs[short.size]


cdef bint has_initials_reordered(const Acronym* short, const Phrase* name) noexcept:
    """As "IMF" has those of "Fondo Monetario Internacional"."""
    cdef int i, letter, used = 0
    for i in range(name.count):
        if name.words[i].is_small:
            continue
        for letter in range(short.size):
            if short.letters[letter] == name.words[i].letters[0] and not used >> letter & 1:
                used |= 1 << letter
                break
        else:
            return False
    return short.size > 2 and used == (1 << short.size) - 1


cdef enum Fit:
    NONE
    LOOSE  # A ticker may fit as well.
    INITIALS


cdef Fit fit_to_name(const Acronym* short, const Phrase* name) noexcept:
    cdef int cost = liberties(short, name.words, name.count, 1)
    if name.count == 1:
        if cost < NO_FIT and name.words[0].size >= LETTERS_OF_A_PART * short.size:
            return LOOSE
        return NONE
    if cost == 0:
        return INITIALS
    if cost <= (short.size + 1) // 2 or has_initials_reordered(short, name):
        return LOOSE
    return NONE


cdef bint fits_common_words(
    const Acronym* short, str text, Py_ssize_t limit, Py_ssize_t end
) noexcept:
    """Whether it abbreviates two or more lower-case words that lie between `limit` and `end`."""
    cdef Word[MOST_WORDS] words
    cdef Word* first
    cdef Py_ssize_t start
    cdef int count
    for count in range(1, MOST_WORDS + 1):
        start = end
        while start > limit and text[start - 1].islower():
            start -= 1
        if start > limit and text[start - 1].isupper() and opens_sentence(text, start - 1):
            start -= 1
        if start == end or char_at(text, start - 1).isalnum():
            return False
        first = &words[MOST_WORDS - count]
        read_word(first, text, start, end, LONGEST_SMALL_COMMON_WORD)
        if count > 1 and not first.is_small and (
            liberties(short, first, count, NO_FIT) <= (short.size > 2)
        ):
            return True
        if char_at(text, start - 1) not in " -'’":
            return False
        end = start - 1
    return False


cdef inline bint opens_sentence(str text, Py_ssize_t start) noexcept:
    return char_at(text, start - 1) == "\n" or (
        char_at(text, start - 1) == " " and char_at(text, start - 2) in ".!?"
    )
