# The Gregorian calendar. Days are numbered as `datetime.date.toordinal` numbers them.

cdef enum:
    NO_DAY = 0
    LAST_DAY = 3_652_059  # Of the year 9999.

cdef struct Date:
    int year
    int month
    int day


cdef inline int days_in(int year, int month) noexcept:
    if month == 2:
        return 28 + (year % 4 == 0 and (year % 100 != 0 or year % 400 == 0))
    return 30 + (month + month // 8) % 2


cdef inline int day_number(int year, int month, int day) noexcept:
    """NO_DAY if there is no such date."""
    if not (1 <= year <= 9999 and 1 <= month <= 12 and 1 <= day <= days_in(year, month)):
        return NO_DAY
    # Years are counted from March, so that the leap day comes last.
    year -= month <= 2
    cdef int before = (153 * ((month + 9) % 12) + 2) // 5
    return 365 * year + year // 4 - year // 100 + year // 400 + before + day - 306


cdef inline Date date_of(int number) noexcept:
    cdef int era = (number + 305) // 146_097, rest = (number + 305) % 146_097
    cdef int year = (rest - rest // 1460 + rest // 36_524 - rest // 146_096) // 365
    rest -= 365 * year + year // 4 - year // 100
    cdef int month = (5 * rest + 2) // 153
    return Date(
        400 * era + year + (month >= 10), (month + 2) % 12 + 1, rest - (153 * month + 2) // 5 + 1
    )


cdef inline int weekday_of(int number) noexcept:
    """Monday is 0."""
    return (number + 6) % 7


cdef inline int modulo(int number, int size) noexcept:
    return (number % size + size) % size
