# A text's values, kept as C structs until they are asked for.

cdef enum:
    NO_UNIT = 0
    SPORT = 1  # No unit, but words are hints of it as they are of currencies.

cdef struct Found:
    int32_t start
    int32_t end
    int32_t label
    int32_t unit
    int32_t token  # Its first.
    int32_t day  # That the value names.
    bint has_upper
    bint borrows_day  # A time that names no day.
    bint is_full_date
    bint not_in_sport
    Decimal value
    Decimal upper
    When when

cdef tuple LABELS = (None, "DATE", "TIME", "DURATION", "MONEY", "PERCENT", "QUANTITY")
cdef list LABEL_FIELDS = [f',"label":"{name}"'.encode() for name in LABELS]


cdef object to_number(Decimal number):
    return number.digits / POWERS[number.places] if number.places else <object>number.digits


cdef int put_decimal(Writer writer, Decimal number) except -1:
    if not number.places:
        return put_integer(writer, number.digits)
    cdef uint64_t one = <uint64_t>POWERS[number.places], digits = llabs(number.digits)
    if number.digits < 0:
        put(writer, b"-")
    put_digits(writer, digits // one, 1)
    put(writer, b".")
    return put_digits(writer, digits % one, number.places)


cdef inline int put_label(Writer writer, int label) except -1:
    cdef bytes field = <bytes>LABEL_FIELDS[label]
    return put_bytes(writer, field, len(field))


@cython.final
@cython.no_gc
cdef class Values:
    cdef str text
    cdef tuple units
    cdef Found* found
    cdef Py_ssize_t count
    cdef Py_ssize_t capacity

    def __dealloc__(self):
        PyMem_Free(self.found)

    def __len__(self):
        return self.count

    cdef Found* append(self) except NULL:
        cdef void* grown
        if self.count == self.capacity:
            grown = PyMem_Realloc(self.found, (2 * self.capacity + 32) * sizeof(Found))
            if grown == NULL:
                raise MemoryError()
            self.found, self.capacity = <Found*>grown, 2 * self.capacity + 32
        self.count += 1
        memset(self.found + self.count - 1, 0, sizeof(Found))
        return self.found + self.count - 1

    def to_list(self):
        cdef list values = []
        cdef const Found* found
        cdef Py_ssize_t i
        for i in range(self.count):
            found = self.found + i
            if found.label >= MONEY:
                value = to_number(found.value)
            else:
                value = found.when.chars[:found.when.size].decode("ascii") or None
            values.append(Value(
                self.text[found.start:found.end],
                LABELS[found.label],
                found.start,
                found.end,
                value,
                to_number(found.upper) if found.has_upper else None,
                self.units[found.unit],
            ))
        return values

    def to_json(self, Py_ssize_t text_start):
        cdef Writer writer = start_writing()
        cdef const Found* found
        cdef Py_ssize_t i
        put(writer, b"[")
        for i in range(self.count):
            found = self.found + i
            if i:
                put(writer, b",")
            open_span(writer, found.start, text_start)
            put_substring(writer, self.text, found.start, found.end)
            put_label(writer, found.label)
            put_place(writer, found.start, found.end, text_start)
            put(writer, b',"value":')
            if found.label >= MONEY:
                put_decimal(writer, found.value)
            elif found.when.size:
                put(writer, b'"')
                put_bytes(writer, found.when.chars, found.when.size)
                put(writer, b'"')
            else:
                put(writer, b"null")
            put(writer, b',"upper":')
            if found.has_upper:
                put_decimal(writer, found.upper)
            else:
                put(writer, b"null")
            if found.unit:
                put(writer, b',"unit":')
                put_string(writer, <str>self.units[found.unit])
                put(writer, b"}")
            else:
                put(writer, b',"unit":null}')
        put(writer, b"]")
        return finish_writing(writer)
