"""Where an article is set: what its places tell the rules for people and organisations."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free


@cython.final
@cython.no_gc
@cython.freelist(1)
cdef class Scene:
    def __cinit__(self, Py_ssize_t forms):
        self.is_town_name = <uint8_t*>PyMem_Calloc(forms, 1)
        if self.is_town_name == NULL:
            raise MemoryError()

    def __dealloc__(self):
        PyMem_Free(self.is_town_name)
