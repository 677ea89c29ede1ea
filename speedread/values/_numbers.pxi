# Numbers in digits, in words or in both: "1.234,5", "two and a half", "3 millones 200 mil".

cdef enum:
    CARDINAL_UNITS = 100  # A cardinal's reading is in hundredths, for the sake of "¾".

cdef double[19] POWERS
for exponent in range(19):
    POWERS[exponent] = 10**exponent


cdef uint32_t article_decimal_mark(const Text* text) noexcept:
    """The decimal mark of a language that has both, by the numbers with only one reading."""
    cdef Py_ssize_t i, size
    cdef int points = 0
    cdef uint32_t c
    for i in range(1, text.length - 1):
        c = char_at(text, i)
        if (c == c"." or c == c",") and class_at(text, i - 1) == NUMERAL:
            size = 0
            while size < 4 and class_at(text, i + 1 + size) == NUMERAL:
                size += 1
            # Two digits after a point may be the minutes of a time.
            if size == 1 or size == 2 and c == c",":
                points += 1 if c == c"." else -1
            elif size == 3 and char_at(text, i + 4) == c and class_at(text, i + 5) == NUMERAL:
                points += 1 if c == c"," else -1
    return c"," if points < 0 else c"."


cdef inline bint parts_thousands(Window* window, uint32_t mark) noexcept:
    """Whether a number's only mark, with three digits after it, is no decimal mark."""
    if mark == c"," and window.tables.either_mark:
        if not window.decimal_mark:
            window.decimal_mark = article_decimal_mark(&window.text)
        return window.decimal_mark == c"."
    return mark != window.tables.decimal_mark


cdef inline int size_of(const Piece* piece) noexcept:
    return piece.end - piece.start


cdef inline bint are_digits(const Piece* piece, int flags) noexcept:
    return is_digits(piece) and piece.flags & flags


cdef inline uint32_t separator_at(Window* window, int i) noexcept:
    """The mark at i, if it stands between digits."""
    cdef const Piece* piece = piece_at(window, i)
    if piece.flags & GLUED and (piece.mark == c"." or piece.mark == c"," or piece.mark == c"'"):
        if are_digits(piece_at(window, i + 1), GLUED):
            return piece.mark
    return 0


cdef int read_numeral(Window* window, int i, Number* number) noexcept:
    """Digits with their separators. Gives the piece after them, or 0."""
    cdef const Piece* piece = piece_at(window, i)
    cdef const Piece* group
    cdef double value = piece.key
    cdef int digits = size_of(piece)
    cdef bint may_group = digits <= 3 and char_at(&window.text, piece.start) != c"0"
    cdef uint32_t mark, grouping = 0
    if digits > 1 and char_at(&window.text, piece.start) == c"0" and (digits > 2 or not piece.key):
        return 0
    i += 1
    while may_group:
        mark, group = separator_at(window, i), piece_at(window, i)
        if not mark:
            if not are_digits(group, SPACED) or size_of(group) != 3 or group.start > piece.end + 1:
                break
            if grouping and grouping != c" " or is_line_break(char_at(&window.text, piece.end)):
                break
            mark = c" "
        else:
            group = piece_at(window, i + 1)
            if grouping and mark != grouping:
                break
            if size_of(group) == 3:
                if not (grouping or separator_at(window, i + 2) or parts_thousands(window, mark)):
                    break
            # In South Asia, all groups but the last have two digits.
            elif size_of(group) != 2 or mark != c"," or separator_at(window, i + 2) != c",":
                break
            i += 1
        grouping, piece = mark, group
        value = value * POWERS[size_of(group)] + group.key
        digits += size_of(group)
        i += 1
    if grouping and size_of(piece) != 3:
        return 0
    mark = separator_at(window, i)
    if mark:
        group = piece_at(window, i + 1)
        if mark == grouping or separator_at(window, i + 2):
            return 0
        value += group.key / POWERS[size_of(group)]
        i += 2
    else:
        i = add_fraction(window, i, &value)
    number.value, number.is_large = value, grouping != 0
    return i if digits <= MOST_DIGITS else 0


cdef inline int add_fraction(Window* window, int i, double* value) noexcept:
    """The end of "2½" or "8 3/4"."""
    cdef const Piece* piece = piece_at(window, i)
    cdef const Piece* below
    if piece.mark and 0 < reading_of(piece, CARDINAL) < CARDINAL_UNITS:
        value[0] += reading_of(piece, CARDINAL) / <double>CARDINAL_UNITS
        return i + 1
    if are_digits(piece, SPACED) and piece_at(window, i + 1).mark == c"/":
        below = piece_at(window, i + 2)
        # Halves, quarters and so on, as markets write them.
        if are_digits(below, GLUED) and piece.key < below.key <= 64 and 64 % below.key == 0:
            value[0] += <double>piece.key / below.key
            return i + 3
    return i


cdef inline bint is_a(Window* window, int i, int symbol) noexcept:
    return reading_of(piece_at(window, i), symbol) != UNSET


cdef inline int after_half(Window* window, int i) noexcept:
    """The piece after "and a half", "y medio" or "einhalb", or 0."""
    if not piece_at(window, i).flags & INSIDE:
        if not is_a(window, i, AND):
            return 0
        i += 1 + is_a(window, i + 1, ARTICLE)
    return i + 1 if is_a(window, i, HALF) else 0


cdef int read_hundreds(Window* window, int i, double* value) noexcept:
    """Words for a number without a scale word, but for "hundred". Gives the piece after, or 0."""
    cdef int stop = 0, total = 0, word, j
    cdef bint joined
    while True:
        if 0 < total < 100 and reading_of(piece_at(window, i), SCALE) == 2:
            total *= 100
            stop = i = i + 1
            continue
        joined = stop and is_a(window, i, AND)
        j = i + joined
        word = reading_of(piece_at(window, j), CARDINAL)
        if word == UNSET and is_a(window, j, ARTICLE) and not is_a(window, j + 1, HALF):
            if not stop and is_a(window, j + 1, SCALE):  # "A hundred"
                word = CARDINAL_UNITS
            elif joined and total < 100:  # "Vingt et un"
                word = CARDINAL_UNITS
            elif piece_at(window, j + 1).flags & INSIDE and is_a(window, j + 1, AND):
                word = CARDINAL_UNITS  # "Einundzwanzig"
        if word == UNSET:
            break
        if word % CARDINAL_UNITS or not word:
            if stop:
                break
            value[0] = word / <double>CARDINAL_UNITS
            return j + 1
        word //= CARDINAL_UNITS
        if stop and not (
            total % 100 == 0 and word < 100
            or total % 10 == 0 and total % 100 >= 20 and word < 10
            or (total % 100 == 60 or total % 100 == 80) and word < 20  # "soixante-dix"
            or 0 < total % 100 < 10 and word < 100 and word % 10 == 0  # "einundzwanzig"
            and joined and piece_at(window, j).flags & INSIDE
        ):
            break
        total += word
        stop = i = j + 1
    value[0] = total
    return stop


cdef inline int read_group(Window* window, int i, Number* number) noexcept:
    if is_digits(piece_at(window, i)):
        return read_numeral(window, i, number)
    return read_hundreds(window, i, &number.value)


cdef inline double scale_at(Window* window, int i) noexcept:
    cdef int exponent = reading_of(piece_at(window, i), SCALE)
    return 0 if exponent == UNSET else POWERS[exponent]


cdef void read_number(Window* window, int first, Number* number) noexcept:
    cdef const Piece* piece = piece_at(window, first)
    cdef bint spelt = not is_digits(piece)
    cdef Number part
    cdef double scale, last = 0, rest
    cdef int stop, i = first + 1
    number.scale, number.is_large = 1, False
    if spelt and is_a(window, first, ARTICLE) and is_a(window, i, HALF):
        i += 1
    if spelt and is_a(window, i - 1, HALF):
        i += is_a(window, i, ARTICLE)
        number.value, number.stop = 0.5, i if scale_at(window, i) else 0
    else:
        number.stop = read_group(window, first, number)
    i = number.stop
    if i and after_half(window, i):
        number.value += 0.5
        number.stop = i = after_half(window, i)
    if spelt and number.value == 1000:
        last = number.scale = 1000
        number.is_large = True
    while i:
        scale = scale_at(window, i)
        if scale > last:
            number.value *= scale
            number.scale *= scale
            number.stop, number.is_large, last = i + 1, True, scale
        elif not last:
            return
        elif after_half(window, i):
            number.value += last / 2
            number.stop = after_half(window, i)
        else:
            # What follows a scale word is a part of the number only if it is clearly its rest.
            i += is_a(window, i, AND)
            stop = read_group(window, i, &part)
            if not stop or part.value >= 1000 or part.value >= last:
                return
            scale, rest = scale_at(window, stop), part.value
            if scale and i > number.stop and scale_at(window, stop + 1):
                return  # "2 bilhões e 3 mil milhões"
            if 0 < scale < last:
                rest, stop, last = rest * scale, stop + 1, scale
            elif scale and (i > number.stop or scale == last):
                return
            elif is_digits(piece_at(window, i)):
                if last != 1000 or rest < 100 or i > number.stop:
                    return
            elif not spelt:
                return
            number.value += rest
            number.stop = stop
            if not scale and not scale_at(window, stop):
                return
        i = number.stop


cdef inline const Number* number_at(Window* window, int i) noexcept:
    cdef Piece* piece = piece_at(window, i)
    if piece.number.stop < 0:
        piece.number.value = 0
        read_number(window, i, &piece.number)
    return &piece.number


cdef struct Decimal:
    int64_t digits
    int places


cdef inline Decimal to_decimal(double value) noexcept:
    """The shortest decimal that the arithmetic can have meant: 1.1 * 100 is 110."""
    cdef int places = 0
    cdef double scaled = value
    while places < 12 and fabs(scaled - rint(scaled)) > 1e-15 * 4 * fabs(scaled):
        places += 1
        scaled = value * POWERS[places]
    return Decimal(<int64_t>rint(scaled), places)
