# One pass over a text: from each anchor to the best match around it, and from that to a value.

cdef enum:
    MOST_LEADING = 7  # Tokens before an anchor.
    LONGEST_TOKEN = 48
    DATELINE_REACH = 64  # Tokens.
    SENTENCE_REACH = 80
    DIGIT_BLOCK = 32

cdef frozenset NUMBERED_KINDS = frozenset(("event", "product", "work"))

ctypedef fused code_unit:
    uint8_t
    uint16_t
    uint32_t

cdef struct Walk:
    Window window
    Search search
    Context context
    Py_ssize_t done  # Characters, in which no more values start.
    Py_ssize_t last_end  # Of the last match.
    Py_ssize_t entity  # Those before it end too early to matter.
    Py_ssize_t day_token  # Where the context's day was named.


cdef inline Py_ssize_t find_digit(const code_unit* chars, Py_ssize_t i, Py_ssize_t length) noexcept:
    cdef code_unit any_digit
    cdef Py_ssize_t j
    while i + DIGIT_BLOCK <= length:
        any_digit = 0
        for j in range(DIGIT_BLOCK):  # This becomes vector instructions.
            any_digit |= <code_unit>(chars[i + j] - c"0") < 10
        if any_digit:
            break
        i += DIGIT_BLOCK
    while i < length and <code_unit>(chars[i] - c"0") >= 10:
        i += 1
    return i


cdef Py_ssize_t next_digit(const Text* text, Py_ssize_t i) noexcept:
    if text.width == 1:
        return find_digit(<const uint8_t*>text.data, i, text.length)
    if text.width == 2:
        return find_digit(<const uint16_t*>text.data, i, text.length)
    return find_digit(<const uint32_t*>text.data, i, text.length)


cdef inline Py_ssize_t next_candidate(
    const Tables* tables, Tokens tokens, Py_ssize_t i, Py_ssize_t stop, uint32_t digit
) noexcept:
    cdef const uint64_t* hashes = tokens.hashes
    cdef const uint32_t* ends = tokens.ends
    cdef const uint8_t* flags = tokens.flags
    cdef uint64_t bits
    while i < stop and ends[i] <= digit and not flags[i] & COMPOUND:
        bits = filter_bits(hashes[i])
        if tables.anchors[filter_word(hashes[i])] & bits == bits:
            break
        i += 1
    return i


cdef bint is_address(const Text* text, Py_ssize_t start, Py_ssize_t end) noexcept:
    """Whether a token is a URL, a file's name or the like."""
    cdef Py_ssize_t i
    cdef uint32_t c
    if end - start > LONGEST_TOKEN:
        return True
    for i in range(start, end):
        c = char_at(text, i)
        if c == c"@" or c == c"_" or c == c"=" or c == c"/" and char_at(text, i + 1) == c"/":
            return True
        if c == c"." and class_at(text, i - 1) & class_at(text, i + 1) & class_at(text, i + 2) & WORD:
            return True
    return False


cdef int walk(
    const Tables* tables, Tokens tokens, list entities, int today, Py_ssize_t stop, Values values
) except -1:
    cdef Walk state
    cdef const Text* text = &state.window.text
    cdef Py_ssize_t i = 0, digit = -1, slot
    state.window.tables, state.window.tokens = tables, <void*>tokens
    state.window.text, state.window.decimal_mark = text_of(tokens.text), 0
    state.search.window, state.search.looking_ahead = &state.window, 0
    for slot in range(SLOTS):
        state.search.frame.slots[slot] = UNSET
    memset(&state.context, 0, sizeof(Context))
    if today:
        state.context.today, state.context.date = today, date_of(today)
    state.done = state.entity = state.day_token = 0
    state.last_end = -2
    stop = min(stop, tokens.count)
    while i < stop:
        if digit < max(<Py_ssize_t>tokens.starts[i], state.done):
            digit = next_digit(text, max(<Py_ssize_t>tokens.starts[i], state.done))
        i = next_candidate(tables, tokens, i, stop, digit)
        if i == stop:
            break
        if tokens.ends[i] > state.done and (
            tokens.ends[i] > digit
            or roles_of(tables, tokens.hashes[i]) & ANCHOR
            or tokens.flags[i] & COMPOUND
            and holds_anchor(tables, text, tokens.starts[i], tokens.ends[i])
        ):
            if tokens.ends[i] - tokens.starts[i] > 6 and is_address(
                text, tokens.starts[i], tokens.ends[i]
            ):
                state.done = tokens.ends[i]
            else:
                look_around(&state, tokens, i, entities, values)
            if state.done < tokens.ends[i]:
                continue
        i += 1
    return 0


cdef int look_around(
    Walk* state, Tokens tokens, Py_ssize_t anchor, list entities, Values values
) except -1:
    cdef Window* window = &state.window
    cdef Search* search = &state.search
    cdef const Tables* tables = window.tables
    cdef Py_ssize_t first = anchor, end = tokens.ends[anchor]
    cdef int i = 0, stop
    cdef Piece* piece
    while first > max(anchor - MOST_LEADING, 0) and not tokens.flags[first] & SENTENCE_START:
        if tokens.starts[first - 1] < state.done or not (
            tokens.flags[first - 1] & COMPOUND or roles_of(tables, tokens.hashes[first - 1]) & LEADING
        ):
            break
        first -= 1
    open_window(window, first, max(<Py_ssize_t>tokens.starts[first], state.done))
    piece = piece_at(window, 0)
    if piece.start == <int32_t>tokens.starts[first]:
        if tokens.flags[first] & SENTENCE_START:
            piece.flags |= FIRST
        elif first and tokens.ends[first - 1] == state.last_end:
            piece.flags |= AFTER_VALUE
        elif first and tokens.flags[first - 1] & (STARTS_UPPER | SENTENCE_START) == STARTS_UPPER:
            piece.flags |= AFTER_NAME
    search.best.stop = 0
    while piece.start < end and piece.kind != END_KIND:
        if admits(tables, tables.nodes + tables.root, piece) and may_start(window, i, state.last_end):
            search.first = i
            run(search, tables.root, i)
        i += 1
        # What starts later in the token, as in "3pm-5pm", has its own turn.
        if search.best.stop and search.best.stop <= i and piece.end > <int32_t>tokens.starts[anchor]:
            break
        piece = piece_at(window, i)
    if not search.best.stop:
        state.done = end
        return 0
    stop = slot_or(&search.best.frame, AT_END, search.best.stop)
    end = window.pieces[stop - 1].end if stop else end
    state.done = state.last_end = max(end, state.done + 1)
    if search.best.label != IGNORE:
        i = slot_or(&search.best.frame, AT_START, search.best.first)
        if not is_in_name(state, entities, window.pieces[i].start, end):
            record(state, tokens, first, window.pieces[i].start, end, values)
    return 0


cdef bint is_in_name(Walk* state, list entities, Py_ssize_t start, Py_ssize_t end) except -1:
    """A name may lie within a value, as in "US$5", and then takes nothing from it."""
    cdef const Match* match = &state.search.best
    cdef Entity entity
    while state.entity < len(entities):
        entity = entities[state.entity]
        if entity.end + 1 >= start and (entity.end > start or entity.label == "MISC"):
            break
        state.entity += 1
    else:
        return False
    if entity.end <= start:
        # "Euro 2024", where the model has taken only the word.
        if end - start == 4 and has(&match.frame, AT_YEAR) and entity.kind in NUMBERED_KINDS:
            if class_at(&state.window.text, start - 1) == SPACE and entity.end < start:
                return class_at(&state.window.text, entity.start) & CAPITAL != 0
        if state.entity + 1 == len(entities):
            return False
        entity = entities[state.entity + 1]
    if entity.start == start and entity.end == end and has(&match.frame, AT_WEEKDAY):
        return entity.label == "PER"
    if entity.start <= start and end <= entity.end:
        return True
    return match.label == DATE and entity.start < end and (entity.start < start or entity.end > end)


cdef int record(
    Walk* state, Tokens tokens, Py_ssize_t first, Py_ssize_t start, Py_ssize_t end, Values values
) except -1:
    cdef const Frame* frame = &state.search.best.frame
    cdef Found* found = values.append()
    cdef double low, high
    found.start, found.end, found.label = start, end, state.search.best.label
    if found.label >= MONEY:
        low, high = bounds_of(&state.window, frame)
        found.value, found.upper = to_decimal(low), to_decimal(high if is_range(frame) else 0)
        found.has_upper = is_range(frame)
        found.unit = slot_or(frame, AT_NAMED, slot_or(frame, AT_UNIT, NO_UNIT))
        return 0
    while first + 1 < tokens.count and tokens.ends[first] <= start:
        first += 1
    cdef Mention mention = Mention(&state.window, frame, &state.context, first, first, UNASKED, NO_DAY)
    while mention.stop < tokens.count and tokens.starts[mention.stop] < end:
        mention.stop += 1
    if has(frame, AT_DIRECTION) and (
        at(frame, AT_GRAIN) <= HOURS
        or has(frame, AT_IF_TENSE) and tense_of(&mention) * at(frame, AT_DIRECTION) < SURE
        or has(frame, AT_ANAPHORIC) and at(frame, AT_GRAIN) != YEARS
        and (at(frame, AT_GRAIN) != DAYS or not state.context.day)
    ):
        found.label = DURATION
    if found.label == DURATION:
        add_duration(&found.when, &state.window, frame)
        if at(frame, AT_GRAIN) == MONTHS:  # "In the nine months, against a year earlier"
            state.context.quarter = 0
        return 0
    found.not_in_sport = has(frame, AT_NOT_IN_SPORT)
    found.sentence = sentence_of(tokens, first)
    if found.label == TIME and not names_day(frame):
        borrow_day(state, tokens, found, first)
    else:
        add_date(&found.when, &mention)
        found.day = mention.day
        found.is_full_date = found.day and (has(frame, AT_YEAR) or has(frame, AT_SHORT_YEAR))
        if names_day(frame):
            state.context.day, state.day_token = found.day, first
            lend_day(values)
    if found.label == TIME and (found.when.size or found.borrows_day and has_clock(frame)):
        add_time(&found.when, frame)
    return 0


cdef inline Py_ssize_t sentence_of(Tokens tokens, Py_ssize_t i) noexcept:
    cdef Py_ssize_t floor = max(i - i % SENTENCE_REACH - SENTENCE_REACH, 0)
    while i > floor and not tokens.flags[i] & SENTENCE_START:
        i -= 1
    return i


cdef void borrow_day(Walk* state, Tokens tokens, Found* found, Py_ssize_t token) noexcept:
    """A time is on the day that was last named, if that was not long ago, and otherwise today."""
    cdef int day = state.context.today
    if state.context.day and token - state.day_token < 2 * SENTENCE_REACH:
        day = state.context.day
    found.borrows_day = not state.context.day or state.day_token < found.sentence
    if day:
        add_day(&found.when, day)
    else:
        found.borrows_day = True


cdef void lend_day(Values values) noexcept:
    """In "at 3 p.m. on Tuesday", the day comes after its time."""
    cdef const Found* lender = values.found + values.count - 1
    cdef Found* found = values.found + values.count - 1
    cdef When* when
    cdef int had
    while found > values.found and lender - found < 4:
        found -= 1
        when = &found.when
        if found.borrows_day and found.sentence == lender.sentence and when.size:
            had = 0 if when.chars[0] == c"T" else DAY_SIZE
            memmove(when.chars + (DAY_SIZE if lender.day else 0), when.chars + had, when.size - had)
            when.size += (DAY_SIZE if lender.day else 0) - had
            memcpy(when.chars, lender.when.chars, DAY_SIZE if lender.day else 0)
            found.borrows_day = False
