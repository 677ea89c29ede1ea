from libc.stdint cimport int16_t, int32_t


cdef extern from "kernels.h" nogil:
    enum:
        WEIGHT_BITS
        WINDOW
        LANES

    ctypedef struct Layer:
        ptrdiff_t inputs
        ptrdiff_t outputs
        const int16_t* weights
        const int16_t* packed
        const int32_t* bias
        int16_t floor

    ctypedef struct Kernels:
        void (*apply)(const Layer*, const int16_t*, ptrdiff_t, int16_t*) noexcept
        void (*sum_windows)(
            const int16_t*, const int32_t*, ptrdiff_t, ptrdiff_t, const int16_t*, int16_t*, int32_t*
        ) noexcept
        const char* name

    void prefetch(const void*)


cdef class Workspace:
    cdef const Kernels* kernels
    cdef object arrays
    cdef list held

    cdef void* allocate(self, Py_ssize_t size) except NULL
    cdef const void* address(self, array) except NULL
    cdef const void* aligned(self, array) except NULL
    cdef Layer layer(self, str name, Py_ssize_t inputs, Py_ssize_t outputs, bint relu) except *
