# cython: boundscheck=False, wraparound=False
"""Recognises the usual message, whose fields need no mending, in a fraction of Python's time."""

from cpython.unicode cimport Py_UNICODE_ISALNUM, Py_UNICODE_ISSPACE, PyUnicode_FindChar


cdef bint may_hold_escape(str text) except -1:
    """True for "&amp;" and "&#38;", but not for "AT&T"."""
    cdef Py_ssize_t i = PyUnicode_FindChar(text, "&", 0, len(text), 1), size = len(text)
    while i >= 0:
        i += 1
        while i < size and (text[i] == "#" or Py_UNICODE_ISALNUM(text[i])):
            i += 1
        if i < size and text[i] == ";":
            return True
        i = PyUnicode_FindChar(text, "&", i, size, 1)
    return False


cdef bint is_plain(object value, bint keeps_spaces) except -1:
    if type(value) is not str or not value:
        return False
    cdef str text = <str>value
    cdef Py_UCS4 first = text[0], last = text[len(text) - 1]
    if text.isspace() if keeps_spaces else Py_UNICODE_ISSPACE(first) or Py_UNICODE_ISSPACE(last):
        return False
    # NewsAPI ends a text that it has cut with "[+123 chars]".
    if last == "]" or PyUnicode_FindChar(text, "<", 0, len(text), 1) >= 0:
        return False
    return not may_hold_escape(text)


def take_plain(dict record not None, tuple names not None):
    id_name, title_name, text_name, language_name = names
    for name in names:
        if name is not None and not is_plain(record[name], name is text_name):
            return None
    return (
        record.pop(id_name, ""),
        record.pop(title_name, ""),
        record.pop(text_name),
        record.pop(language_name, ""),
    )
