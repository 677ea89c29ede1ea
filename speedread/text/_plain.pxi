# The tokens that need no rules: most words, marks and numbers, settled from their pieces alone.

cdef extern from "pieces.h":
    enum:
        FOREIGN

    ctypedef struct Pieces:
        uint8_t* bytes
        uint16_t* starts
        Py_ssize_t count

    bint is_word_byte(uint8_t c)
    void cut_pieces(const void* text, int width, Py_ssize_t first, size_t left, Pieces* pieces)

cdef extern from "wide.h":
    ctypedef struct PlainRules:
        const uint8_t* as_first
        const uint8_t* as_next
        const uint8_t* as_second_next
        const uint8_t* first_flags
        uint8_t has_upper
        uint8_t has_lower
        int filter_bits
        uint64_t first_state

    ctypedef struct TokenRoom:
        uint32_t* starts
        uint32_t* ends
        uint64_t* hashes
        uint8_t* flags

    bint has_wide_vectors()
    void cut_pieces_wide(const void* text, int width, Py_ssize_t first, size_t left, Pieces* pieces)
    Py_ssize_t take_plain_wide(
        const Pieces* pieces, Py_ssize_t piece, uint32_t first, const PlainRules* rules,
        const uint8_t* word_filter, TokenRoom room,
    )

cdef enum:
    # The ways in which a piece may be a whole token. The tables say which ways a byte allows.
    WORD_THEN_GAP = 1
    WORD_THEN_COMMA = 2
    WORD_THEN_STOP = 4
    LONE_MARK = 8
    LAST_STOP = 16
    WORD = WORD_THEN_GAP | WORD_THEN_COMMA | WORD_THEN_STOP
    LONGEST_SHORT = 16
    FILTER_BITS = 12

cdef uint8_t[256] AS_FIRST, AS_NEXT, AS_SECOND_NEXT, FIRST_FLAGS
cdef uint64_t[LONGEST_SHORT + 1][2] BYTE_MASKS


cdef void fill_tables() noexcept:
    cdef int c
    cdef bint lone, gap
    for c in range(256):
        lone, gap = c in b',"()?!;', c in b" \n"
        AS_FIRST[c] = WORD * is_word_byte(c) | LONE_MARK * lone | LAST_STOP * (c in b".:")
        AS_NEXT[c] = LONE_MARK | LAST_STOP * (gap or c == c'"') | WORD_THEN_STOP * (c in b".:")
        AS_NEXT[c] |= WORD_THEN_COMMA if c == c"," else WORD_THEN_GAP * (gap or lone)
        AS_SECOND_NEXT[c] = WORD_THEN_GAP | LONE_MARK | LAST_STOP | WORD_THEN_STOP * (gap or lone)
        AS_SECOND_NEXT[c] |= WORD_THEN_COMMA * (c < FOREIGN and not is_ascii_digit(c))
        FIRST_FLAGS[c] = MAY_END * (c in b".?!") | STARTS_UPPER * (c & 0x60 == 0x40)
    for size in range(LONGEST_SHORT + 1):
        memset(BYTE_MASKS[size], 0xFF, size)


fill_tables()
cdef PlainRules PLAIN_RULES = PlainRules(
    &AS_FIRST[0], &AS_NEXT[0], &AS_SECOND_NEXT[0], &FIRST_FLAGS[0], HAS_UPPER, HAS_LOWER,
    FILTER_BITS, hash_step(hash_seed(), 0),
)


cdef struct Cursor:
    Py_ssize_t first  # The window's place in the text.
    Py_ssize_t piece
    uint8_t boundary  # The next token's boundary flags.


cdef inline size_t filter_slot(uint64_t first_bytes) noexcept:
    return (first_bytes | 0x2020202020202020ULL) * 0x9E3779B97F4A7C15ULL >> (64 - FILTER_BITS)


cdef inline uint64_t masked(const uint8_t* chars, Py_ssize_t size, int half) noexcept:
    cdef uint64_t eight
    memcpy(&eight, chars + 8 * half, 8)
    return eight & BYTE_MASKS[size][half]


cdef inline uint8_t case_flags(uint64_t low, uint64_t high) noexcept:
    """Of these bytes only letters have the bit 0x40, and 0x20 then means lower case."""
    cdef uint64_t letters = 0x4040404040404040ULL
    cdef bint upper = (low & ~(low << 1) | high & ~(high << 1)) & letters != 0
    cdef bint lower = (low & low << 1 | high & high << 1) & letters != 0
    return HAS_UPPER * upper | HAS_LOWER * lower


cdef inline Py_ssize_t piece_end(const Pieces* pieces, Py_ssize_t piece) noexcept:
    cdef Py_ssize_t following = pieces.starts[piece + 1]
    return following - (pieces.bytes[following - 1] == c" ")


cdef void take_plain(
    const Pieces* pieces, Cursor* cursor, const uint8_t* word_filter, bint is_wide, Tokens tokens
) noexcept:
    """Add a token for each piece up to the first that is not one. `tokens` must have the room."""
    cdef Py_ssize_t piece = cursor.piece, count = tokens.count, start, end, size
    cdef uint32_t first = <uint32_t>cursor.first
    cdef uint32_t* starts = tokens.starts
    cdef uint32_t* ends = tokens.ends
    cdef uint64_t* hashes = tokens.hashes
    cdef uint8_t* flags = tokens.flags
    cdef const uint8_t* chars = &pieces.bytes[0]
    cdef uint8_t boundary = cursor.boundary
    cdef uint64_t low, high
    # The piece after the last starts with FOREIGN, which ends the loop.
    while True:
        start = pieces.starts[piece]
        if not AS_FIRST[chars[start]]:
            if chars[start] != c"\n":
                break
            boundary = after_breaks(boundary, 1)
            piece += 1
            continue
        if is_wide:
            size = take_plain_wide(
                pieces, piece, first, &PLAIN_RULES, word_filter,
                TokenRoom(starts + count, ends + count, hashes + count, flags + count),
            )
            if size:
                flags[count] |= boundary
                boundary = 0
                count += size
                piece += size
                start = pieces.starts[piece]
                if not AS_FIRST[chars[start]]:
                    continue
        end = piece_end(pieces, piece)
        size = end - start
        if size > LONGEST_SHORT:
            break
        low, high = masked(chars + start, size, 0), masked(chars + start, size, 1)
        if not (
            AS_FIRST[chars[start]] & AS_NEXT[chars[end]] & AS_SECOND_NEXT[chars[end + 1]]
            & word_filter[filter_slot(low)]
        ):
            break
        starts[count], ends[count] = first + <uint32_t>start, first + <uint32_t>end
        hashes[count] = short_token_hash(low, high)
        flags[count] = boundary | FIRST_FLAGS[chars[start]] | case_flags(low, high)
        boundary = 0
        count += 1
        piece += 1
    tokens.count, cursor.piece, cursor.boundary = count, piece, boundary


cdef inline int add_token(
    const Pieces* pieces, Cursor* cursor, Py_ssize_t start, Py_ssize_t end, uint8_t flags,
    Tokens tokens,
) except -1:
    cdef const uint8_t* chars = pieces.bytes + start
    cdef Py_ssize_t slot = tokens.count, size = end - start
    flags |= cursor.boundary
    cursor.boundary = 0
    if size > LONGEST_SHORT:
        return tokens.append(cursor.first + start, cursor.first + end, flags)
    cdef uint64_t low = masked(chars, size, 0), high = masked(chars, size, 1)
    tokens.starts[slot], tokens.ends[slot] = cursor.first + start, cursor.first + end
    tokens.hashes[slot] = short_token_hash(low, high)
    tokens.flags[slot] = flags | FIRST_FLAGS[chars[0]] | case_flags(low, high)
    tokens.count += 1
    return 0


cdef bint take_joined(
    const Pieces* pieces, Cursor* cursor, const uint8_t* word_filter, bint splits_s, Tokens tokens
) except -1:
    """Add the next token if it is like "far-right" or "1,000", with any "'s" after it."""
    cdef const uint8_t* chars = &pieces.bytes[0]
    cdef Py_ssize_t piece = cursor.piece, start = pieces.starts[piece], end, ending
    cdef uint8_t flags = 0
    if AS_FIRST[chars[start]] != WORD:
        return False
    end = piece_end(pieces, piece)
    if not word_filter[filter_slot(masked(chars + start, min(end - start, 8), 0))]:
        return False
    while AS_FIRST[chars[end + 1]] == WORD:
        if chars[end] == c"-":
            flags = COMPOUND
        elif not (
            chars[end] in b",.:"
            and is_ascii_digit(chars[end - 1])
            and is_ascii_digit(chars[end + 1])
        ):
            break
        piece += 2
        end = piece_end(pieces, piece)
    ending = end + 2 * (splits_s and chars[end] == c"'" and chars[end + 1] == c"s")
    if not AS_NEXT[chars[ending]] & AS_SECOND_NEXT[chars[ending + 1]] & (WORD - WORD_THEN_STOP):
        return False
    add_token(pieces, cursor, start, end, flags, tokens)
    if ending > end:
        add_token(pieces, cursor, end, ending, 0, tokens)
    cursor.piece = piece + 1 + ending - end
    return True
