cimport cython


@cython.final
cdef class Entity:
    cdef readonly str text
    cdef readonly str label
    cdef readonly Py_ssize_t start
    cdef readonly Py_ssize_t end
    cdef readonly double score
    cdef readonly str name
    cdef readonly str kind
    cdef readonly str id


cdef Entity new_entity(str text, str label, Py_ssize_t start, Py_ssize_t end, double score)
