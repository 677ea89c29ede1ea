# Whether a lone line break ends a headline, a byline or a list's item, or only wraps prose.

cdef enum:
    LONGEST_WRAPPED_LINE = 160
    USUAL_WIDEST_WRAP = 80
    NARROWEST_WRAP = 40
    LONGEST_LIST_ITEM = 40
    UNMEASURED = -1


cdef inline Py_ssize_t next_line(Tokens tokens, Py_ssize_t i) noexcept:
    return next_flagged(tokens, i + 1, tokens.count, LINE_START | PARAGRAPH_START)


cdef inline Py_ssize_t length_of(Tokens tokens, Py_ssize_t first, Py_ssize_t stop) noexcept:
    return tokens.ends[stop - 1] - tokens.starts[first]


cdef bint is_unfinished(View* view, Tokens tokens, Py_ssize_t last) noexcept:
    """Whether no headline would end in this token, such as "of", "Mr." or an initial."""
    cdef Py_ssize_t start = tokens.starts[last], end = tokens.ends[last]
    if end - start > 1 and raw_at(view, end - 1) == c".":
        return end - start == 2 or roles_of(view, start, end - 1) & TITLE
    return char_at(view, start) in b",&(" or roles_of(view, start, end) & (UNFINISHED | CONJUNCTION)


cdef Py_ssize_t wrap_width(View* view, Tokens tokens, Py_ssize_t line) noexcept:
    """The mean length of the lines that surely run on, or 0 where too few do for wrapped text."""
    cdef Py_ssize_t length, total = 0, running_on = 0, breaks = 0
    cdef Py_ssize_t below = next_line(tokens, line)
    while below < tokens.count:
        if tokens.flags[below] & LINE_START:
            breaks += 1
            length = length_of(tokens, line, below)
            if length <= LONGEST_WRAPPED_LINE and (
                is_lower_case(tokens, below)
                or not tokens.flags[below] & HAS_LOWER and is_unfinished(view, tokens, below - 1)
            ):
                running_on += 1
                total += length
        line, below = below, next_line(tokens, below)
    return total // running_on if running_on and 4 * running_on >= breaks else 0


cdef bint is_item_mark(View* view, Tokens tokens, Py_ssize_t i) noexcept:
    """A dash, "2." or "2)" before a space. Prose has these too, unlike bullets."""
    cdef Py_ssize_t start = tokens.starts[i], end = skip(view, start, DIGIT)
    if end == start:
        return <Py_UCS4>char_at(view, start) in "-–—" and kind_at(view, start + 1) == SPACE
    return end - start <= 2 and raw_at(view, end) in b".)" and raw_at(view, end + 1) == c" "


cdef inline bint is_bullet(View* view, Tokens tokens, Py_ssize_t i) noexcept:
    return <Py_UCS4>first_char(view, tokens, i) in "•▪●◦‣►*"


cdef uint8_t cases_of(Tokens tokens, Py_ssize_t first, Py_ssize_t stop) noexcept:
    cdef uint8_t seen = 0
    for i in range(first, stop):
        seen |= tokens.flags[i]
    return seen & (HAS_UPPER | HAS_LOWER)


cdef bint reads_as_headline(View* view, Tokens tokens, Py_ssize_t first, Py_ssize_t stop) noexcept:
    """Headlines and bylines do without an opening article, and without the past tense."""
    if not tokens.flags[first] & SENTENCE_START or stop - first < 2:
        return False
    if token_roles(view, tokens, first) & OPENS_PROSE:
        return False
    for i in range(first, stop):
        if token_roles(view, tokens, i) & NARRATIVE:
            return False
        # "Police arrested Ann" is prose, and "Man arrested in Ohio" is not.
        if i + 1 < stop and ends_in_ed(view, tokens, i) and tokens.flags[i + 1] & STARTS_UPPER:
            return False
    # One word and a stop are the end of a name, not a sentence.
    return stop + 1 < tokens.count and first_char(view, tokens, stop + 1) != c"."


cdef bint line_is_new_sentence(
    View* view, Tokens tokens, Py_ssize_t line, Py_ssize_t i, Py_ssize_t width
) noexcept:
    """Whether the break before token i ends the line that began at `line` on purpose."""
    if is_bullet(view, tokens, i):
        return True
    cdef Py_ssize_t stop = next_line(tokens, i)
    cdef Py_ssize_t above = length_of(tokens, line, i), below = length_of(tokens, i, stop)
    cdef Py_ssize_t needed = above + 1 + length_of(tokens, i, i + 1)
    cdef bint full = 5 * needed >= 4 * width and 4 * above <= 5 * width
    if is_item_mark(view, tokens, i) and (not full or is_item_mark(view, tokens, line)):
        return True
    if is_lower_case(tokens, i) or first_char(view, tokens, i - 1) == c",":
        return False
    if max(above, below) > LONGEST_WRAPPED_LINE:
        return True
    if full:
        return False
    cdef bint mixed_case = cases_of(tokens, i, stop) == HAS_UPPER | HAS_LOWER
    if mixed_case and opens_sentence(view, tokens, i, True):
        return True
    if is_unfinished(view, tokens, i - 1) or token_roles(view, tokens, i) & ENDS_NAME:
        return False
    # A paragraph's first line may be short because a dateline was taken from it.
    if width >= NARROWEST_WRAP and not tokens.flags[line] & PARAGRAPH_START:
        return True
    return (
        max(above, below) > USUAL_WIDEST_WRAP
        or first_char(view, tokens, i - 1) == c":"
        or is_bullet(view, tokens, line)
        or is_item_mark(view, tokens, line)
        or mixed_case and cases_of(tokens, line, i) == HAS_UPPER
        or reads_as_headline(view, tokens, line, i)
    )


cdef Py_ssize_t after_list_item(Tokens tokens, Py_ssize_t first) noexcept:
    """The token after a short line of capitalised words, or 0 if the line is not one."""
    cdef Py_ssize_t i = first
    while i < tokens.count and tokens.flags[i] & STARTS_UPPER:
        if tokens.ends[i] - tokens.starts[first] > LONGEST_LIST_ITEM:
            break
        i += 1
        if i == tokens.count or tokens.flags[i] & (LINE_START | PARAGRAPH_START):
            return i
    return 0


cdef void mark_list(Tokens tokens, Py_ssize_t first) noexcept:
    """Three lines of names are a list, and each is a sentence. Two may be one wrapped name."""
    cdef Py_ssize_t second = after_list_item(tokens, first)
    cdef Py_ssize_t third = second and after_list_item(tokens, second)
    cdef Py_ssize_t after = third and after_list_item(tokens, third)
    if after:
        tokens.flags[second] |= SENTENCE_START
        tokens.flags[third] |= SENTENCE_START
        if after < tokens.count and tokens.flags[after] & STARTS_UPPER:
            tokens.flags[after] |= SENTENCE_START
