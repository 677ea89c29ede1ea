# Where sentences start, decided from the notes that the scan leaves in the tokens' spare flags.

cdef enum:
    MAY_END = 32
    LINE_START = 64
    NOTES = MAY_END | LINE_START
    # These count tokens.
    CASE_CONTEXT = 10
    LONGEST_CLAUSE = 40
    LONGEST_SUBJECT = 3


cdef inline bint is_terminal(uint32_t c) noexcept:
    return c in b".!?" or c >= 0x589 and <Py_UCS4>c in "…。！？؟।։۔"


cdef inline uint32_t first_char(View* view, Tokens tokens, Py_ssize_t i) noexcept:
    return char_at(view, tokens.starts[i])


cdef inline uint32_t token_roles(View* view, Tokens tokens, Py_ssize_t i) noexcept:
    return roles_of(view, tokens.starts[i], tokens.ends[i])


cdef inline bint is_lower_case(Tokens tokens, Py_ssize_t i) noexcept:
    return tokens.flags[i] & (HAS_UPPER | HAS_LOWER) == HAS_LOWER


cdef inline bint ends_in_ed(View* view, Tokens tokens, Py_ssize_t i) noexcept:
    cdef Py_ssize_t end = tokens.ends[i]
    return (
        is_lower_case(tokens, i)
        and not tokens.flags[i] & COMPOUND
        and end - tokens.starts[i] > 4
        and raw_at(view, end - 2) == c"e"
        and raw_at(view, end - 1) == c"d"
    )


cdef bint closes(View* view, Tokens tokens, Py_ssize_t i) noexcept:
    """Whether token i is a closing quotation mark or bracket."""
    cdef uint32_t c = first_char(view, tokens, i)
    if tokens.flags[i] & (SENTENCE_START | LINE_START):
        return False
    if c in b")]}" or <Py_UCS4>c in "」』）":
        return True
    if view.rules.guillemets and <Py_UCS4>raw_at(view, tokens.starts[i]) in "«»":
        return <Py_UCS4>raw_at(view, tokens.starts[i]) == "»"
    if c not in b"\"'" or kind_at(view, tokens.ends[i] - 1) != PUNCTUATION:
        return False
    return tokens.starts[i] == tokens.ends[i - 1] or kind_at(view, tokens.ends[i]) == SPACE


cdef bint reports_speech(View* view, Tokens tokens, Py_ssize_t first) noexcept:
    """Whether the tokens from first read like "she asked." or "said Lee"."""
    cdef Py_ssize_t i
    for i in range(first, min(first + 3, tokens.count - 1)):
        if token_roles(view, tokens, i) & REPORTING:
            return i == first or first_char(view, tokens, i + 1) in b".,"
    return False


cdef bint stands_out(Tokens tokens, Py_ssize_t i) noexcept:
    """Whether token i has a capital where others have none, unlike in a headline."""
    cdef Py_ssize_t before
    for before in range(max(0, i - CASE_CONTEXT), i):
        if is_lower_case(tokens, before):
            return tokens.flags[i] & STARTS_UPPER
    return False


cdef bint opens_sentence(View* view, Tokens tokens, Py_ssize_t i, bint cased) noexcept:
    """Whether token i is evidence enough of a new sentence after an abbreviation or ellipsis."""
    if first_char(view, tokens, i) in b"\"'(" and i + 1 < tokens.count:
        i += 1
        if first_char(view, tokens, i - 1) == c'"' and stands_out(tokens, i):
            return True
    if cased and is_lower_case(tokens, i):
        return False
    cdef uint32_t roles = token_roles(view, tokens, i)
    return roles & STARTER or (roles & WEAK_STARTER and stands_out(tokens, i))


cdef bint ends_whole_clause(View* view, Tokens tokens, Py_ssize_t last) noexcept:
    """Whether the sentence up to here has its verb, and nothing that would call for another."""
    cdef bint has_verb = False
    cdef uint32_t roles
    for i in range(last, max(last - LONGEST_CLAUSE, -1), -1):
        roles = token_roles(view, tokens, i)
        if roles & (SUBORDINATOR | REPORTING) or first_char(view, tokens, i) in b',;:("-':
            return False
        has_verb = has_verb or roles & CLAUSE_WORD or ends_in_ed(view, tokens, i)
        if tokens.flags[i] & SENTENCE_START:
            return has_verb
    return False


cdef bint starts_clause(View* view, Tokens tokens, Py_ssize_t first) noexcept:
    """Whether a name and its verb come next, as in "Canada was" but not "Senate was"."""
    cdef uint32_t roles
    cdef Py_ssize_t i, furthest = first + LONGEST_SUBJECT
    for i in range(first, min(furthest + 1, tokens.count - 1)):
        roles = token_roles(view, tokens, i)
        if not tokens.flags[i] & STARTS_UPPER:
            if roles & (CLAUSE_WORD | REPORTING) or not ends_in_ed(view, tokens, i):
                return i > first and roles & (CLAUSE_WORD | REPORTING)
            # A participle, as in "based in", mostly has a preposition after it.
            roles = token_roles(view, tokens, i + 1)
            return i > first and roles & (UNFINISHED | STARTER | CONJUNCTION) != UNFINISHED
        if roles & CONTINUES_NAME:
            return False
    return False


cdef bint breaks_after(
    View* view, Tokens tokens, Py_ssize_t stop, Py_ssize_t following, bint cased
) noexcept:
    cdef uint32_t c = first_char(view, tokens, stop)
    cdef uint32_t next_char = first_char(view, tokens, following)
    cdef bint closed = following > stop + 1
    cdef uint32_t roles
    if next_char in b",;:" or is_terminal(next_char):
        return False
    if not is_terminal(c):
        roles = roles_of(view, tokens.starts[stop], tokens.ends[stop] - 1)
        if roles & TITLE:
            return False
        return opens_sentence(view, tokens, following, cased) or (
            roles & ENDS_NAME
            and starts_clause(view, tokens, following)
            and ends_whole_clause(view, tokens, stop)
        )
    if c == 0x2026 or tokens.ends[stop] - tokens.starts[stop] in (2, 3):
        return opens_sentence(view, tokens, following, cased)
    if cased and is_lower_case(tokens, following):
        return False
    if c == c"." and stop and first_char(view, tokens, stop - 1) == c".":
        return opens_sentence(view, tokens, following, cased)
    return c == c"." or not closed or not reports_speech(view, tokens, following)


cdef void mark_sentences(View* view, Tokens tokens) noexcept:
    cdef uint8_t* flags = tokens.flags
    cdef Py_ssize_t i = 0, count = tokens.count, following, line = 0, width = UNMEASURED
    cdef Py_ssize_t capital = -1  # The first from the sentence's start on.
    while i < count:
        if flags[i] & LINE_START and not flags[i] & SENTENCE_START:
            if width == UNMEASURED:
                width = wrap_width(view, tokens, i)
            if line_is_new_sentence(view, tokens, line, i, width):
                flags[i] |= SENTENCE_START
        if flags[i] & (LINE_START | PARAGRAPH_START):
            line = i
            mark_list(tokens, i)
        if flags[i] & SENTENCE_START and capital < i:
            capital = next_flagged(tokens, i, count, HAS_UPPER)
        if flags[i] & MAY_END:
            following = i + 1
            while following < count and closes(view, tokens, following):
                following += 1
            if following < count and not flags[following] & SENTENCE_START:
                if breaks_after(view, tokens, i, following, capital <= i):
                    flags[following] |= SENTENCE_START
        flags[i] &= ~NOTES
        i += 1
        # A wide read of a flag that was just written would stall.
        if i < count and not flags[i] & (NOTES | SENTENCE_START):
            i = next_flagged(tokens, i, count, NOTES | SENTENCE_START)
