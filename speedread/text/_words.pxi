# Where a token ends. No rule here looks at case, so recased text keeps its tokens.

cdef inline bint is_compound(View* view, Py_ssize_t i) noexcept:
    return char_at(view, i) == c"-" and kind_at(view, i + 1) & ALPHANUMERIC


cdef bint ends_sentence_here(View* view, Py_ssize_t i) noexcept:
    """Whether a paragraph's end, or a word that usually opens a sentence, comes at i."""
    cdef int breaks = 0
    cdef Py_ssize_t end
    if char_at(view, i) == c'"':
        i += 1
    while i < view.length and kind_at(view, i) & (SPACE | INVISIBLE):
        breaks += line_breaks(raw_at(view, i), raw_at(view, i + 1))
        if breaks > 1:
            return True
        i += 1
    if i == view.length or char_at(view, i) == c'"' and kind_at(view, i + 1) == LETTER:
        return True
    end = short_word_end(view, i)
    return roles_of(view, i, end) & (STARTER | WEAK_STARTER) and char_at(view, end) not in b".-"


cdef bint follows_comma(View* view, Py_ssize_t i) noexcept:
    """As a state does in "Salem, Mass." and "R-Mass."."""
    if char_at(view, i - 1) == c"-":
        return kind_at(view, i - 2) == LETTER and not kind_at(view, i - 3) & WORD_PART
    return char_at(view, i - 1) == c"," or char_at(view, i - 2) == c","


cdef bint keeps_stop(View* view, Py_ssize_t start, Py_ssize_t part, Py_ssize_t stop) noexcept:
    """Whether the word from start, whose last part begins at part, owns the full stop after it."""
    cdef uint32_t roles
    if char_at(view, stop + 1) == c"." == char_at(view, stop + 2) != char_at(view, stop + 3):
        return False
    if kind_at(view, stop - 1) == DIGIT:
        return (
            view.rules.ordinals
            and stop - start <= 2
            and kind_at(view, start) == DIGIT
            and not ends_sentence_here(view, stop + 1)
        )
    if part > start and char_at(view, part - 1) == c"." and kind_at(view, part) == LETTER:
        return True
    roles = roles_of(view, part, stop)
    if roles & (TITLE | ABBREVIATION):
        return True
    if roles & BEFORE_NUMBER and kind_at(view, skip(view, stop + 1, SPACE)) == DIGIT:
        return True
    if roles & AFTER_COMMA and (follows_comma(view, part) or char_at(view, stop + 1) == c","):
        return True
    if stop - part > 1 or roles & NO_INITIAL or not Py_UNICODE_ISALPHA(raw_at(view, part)):
        return False
    if part > start and char_at(view, part - 2) != c".":
        return False
    return raw_at(view, part) < 0x2E80 and not ends_sentence_here(view, stop + 1)


cdef bint continues_initials(View* view, Py_ssize_t part, Py_ssize_t stop) noexcept:
    """Whether the stop is an inner one, as in "U.S", "Ph.D.", "10a.m." and "BA.5"."""
    if kind_at(view, stop - 1) != LETTER:
        return False
    if kind_at(view, stop + 1) == DIGIT:
        return stop - part <= 2 and not roles_of(view, part, stop) & TOKEN_ROLES
    if roles_of(view, part, short_word_end(view, stop + 1)) & ABBREVIATION:
        return True
    if kind_at(view, stop + 2) & WORD_PART:
        return False
    if stop - part == 1:
        return True
    return char_at(view, stop + 2) == c"." and (
        stop - part == 2 or kind_at(view, stop - 2) == DIGIT
    )


cdef bint is_elided(View* view, Py_ssize_t part, Py_ssize_t i) noexcept:
    """Whether the apostrophe at i closes a word, as in "l'Onu" and "n'a" but not "N'Djamena"."""
    cdef uint32_t roles = roles_of(view, part, i + 1)
    if roles & ELIDED_BEFORE_VOWEL:
        return Py_UNICODE_TOLOWER(raw_at(view, i + 1)) in "aeiouyhàáâãæèéêëíîïóôõœùúû"
    return roles & ELIDED


cdef Py_ssize_t apostrophe_cut(View* view, Py_ssize_t start, Py_ssize_t i) noexcept:
    """Where the apostrophe at i, which a letter follows, ends the word; 0 if the word goes on."""
    cdef Py_ssize_t end = short_word_end(view, i + 1)
    if not is_compound(view, end):
        if roles_of(view, i, end) & CLITIC:
            return i
        if i - 1 > start and kind_at(view, i - 2) & WORD_PART:
            if roles_of(view, i - 1, end) & CLITIC:
                return i - 1
    if view.rules.elision and not roles_of(view, start, i + 1) & WHOLE:
        return i + 1
    return 0


cdef bint joins(View* view, Py_ssize_t part, Py_ssize_t i) noexcept:
    """Whether the sign at i, which a letter or digit follows, is inside the word."""
    cdef uint32_t c = char_at(view, i)
    cdef Py_ssize_t end
    if c == c"-" or c == c"&" or c == 0xB7:
        return True
    if kind_at(view, i - 1) == DIGIT and kind_at(view, i + 1) == DIGIT:
        return c in b".,:/'" or c == 0x2013 or c == 0x2044
    if c == c".":
        return continues_initials(view, part, i) or roles_of(view, i, i + 2) & WHOLE
    if c == c"/":
        end = short_word_end(view, i + 1)
        if i - part <= 2 and end - i <= 3 and not view.rules.split_slashes:
            return True
        return roles_of(view, part, end) & WHOLE
    return c == c"$" and kind_at(view, i + 1) == LETTER


cdef bint is_suspended_hyphen(View* view, Py_ssize_t i) noexcept:
    """As in "short- and long-term"."""
    if raw_at(view, i + 1) != c" ":
        return char_at(view, i + 1) in b",/" and kind_at(view, i - 1) == LETTER
    return roles_of(view, i + 2, short_word_end(view, i + 2)) & CONJUNCTION


cdef Py_ssize_t word_end(View* view, Py_ssize_t start, Py_ssize_t limit) noexcept:
    cdef Py_ssize_t i = start + 1, part = start, cut
    cdef uint32_t c
    cdef uint8_t following
    while True:
        while i < limit and kind_at(view, i) & WORD_PART:
            i += 1
        if i >= limit:
            return limit
        if kind_at(view, i) == INVISIBLE:
            cut = skip(view, i, INVISIBLE)
            if cut >= limit or not kind_at(view, cut) & WORD_PART:
                return i
            i = cut
            continue
        c = char_at(view, i)
        following = kind_at(view, i + 1) if i + 1 < limit else SPACE
        if c == c"'" and is_elided(view, part, i):
            return i + 1
        if c == c"'" and following == LETTER:
            cut = apostrophe_cut(view, start, i)
            if cut:
                return cut
            i += 1
        elif following & ALPHANUMERIC and joins(view, part, i):
            part = i = i + 1
        elif c == c"." and keeps_stop(view, start, part, i):
            if i + 2 >= limit or not is_compound(view, i + 1):
                return i + 1
            part = i = i + 2
        elif c == c"%" and i + 2 < limit and is_compound(view, i + 1):
            part = i = i + 2
        elif c == c"$":
            return i + 1 if i - start <= 3 and kind_at(view, i - 1) == LETTER else i
        elif c == c"'":
            return i + 1 if roles_of(view, start, i + 1) & WHOLE else i
        else:
            return i + 1 if c == c"-" and is_suspended_hyphen(view, i) else i


cdef Py_ssize_t leading_apostrophe_end(View* view, Py_ssize_t start) noexcept:
    """The end of "'s", "'em", "'n'" or "'90s"; otherwise of the quotation mark."""
    cdef Py_ssize_t end = short_word_end(view, start + 1)
    if end == start + 1:
        return end + 1 if char_at(view, end) == c"'" else end
    if char_at(view, end) == c"'" and roles_of(view, start, end + 1) & WHOLE:
        return end + 1
    if roles_of(view, start, end) & (CLITIC | WHOLE):
        return end
    if kind_at(view, start + 1) == DIGIT == kind_at(view, start + 2):
        if end == start + 3 or (end == start + 4 and char_at(view, start + 3) in b"sS"):
            return end
    return start + 1


cdef Py_ssize_t token_end(View* view, Py_ssize_t start, Py_ssize_t limit) noexcept:
    cdef uint32_t c = char_at(view, start)
    cdef Py_ssize_t end = start + 1
    if kind_at(view, start) & WORD_PART:
        end = word_end(view, start, limit)
        return start + 3 if 4 < end - start < 7 and roles_of(view, start, end) & FUSED else end
    if c == c"'":
        return min(leading_apostrophe_end(view, start), limit)
    if c == c"." and kind_at(view, end) == DIGIT and kind_at(view, start - 1) == SPACE:
        return word_end(view, start, limit)
    if c in b".-=*~" or c == 0x2014:
        while end < limit and char_at(view, end) == c:
            end += 1
    return end
