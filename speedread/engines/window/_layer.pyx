"""Hands a model's arrays to the C kernels, after checking every shape that they rely on."""

from libc.stdint cimport INT16_MIN, uintptr_t
from libc.string cimport memcpy

import numpy as np


cdef extern from "kernels.h":
    const Kernels* usable_kernels(int rank)

cdef enum:
    BATCH = 32
    HUGE_PAGE = 1 << 21

STEP_OF_BYTES = BYTE_STEP


def kernel_names():
    cdef list names = []
    while usable_kernels(len(names)) != NULL:
        names.append(usable_kernels(len(names)).name.decode())
    return names


cdef class Workspace:
    """Owns the memory behind an engine's pointers."""

    def __cinit__(self, arrays, str kernels):
        names = kernel_names()
        if kernels is not None and kernels not in names:
            raise ValueError(f"this processor has no {kernels!r} kernels, only {', '.join(names)}")
        self.kernels = usable_kernels(names.index(kernels or names[-1]))
        self.arrays = arrays
        self.held = []

    cdef void* allocate(self, Py_ssize_t size) except NULL:
        # Untouched pages cost nothing.
        cdef uintptr_t start = <uintptr_t>self.address(np.zeros(size + CACHE_LINE, np.uint8))
        return <void*>(start + CACHE_LINE - start % CACHE_LINE)

    cdef void* allocate_huge(self, Py_ssize_t size) except NULL:
        """For memory that is read at random. NumPy asks for huge pages for so large an array."""
        cdef uintptr_t start = <uintptr_t>self.allocate(size + 2 * HUGE_PAGE)
        return <void*>(start + HUGE_PAGE - start % HUGE_PAGE)

    cdef const void* address(self, array) except NULL:
        array = np.ascontiguousarray(array)
        self.held.append(array)
        return <const void*><uintptr_t>array.__array_interface__["data"][0]

    cdef const void* aligned(self, array) except NULL:
        cdef bytes content = array.tobytes()
        return memcpy(self.allocate(len(content)), <const char*>content, len(content))

    cdef Layer layer(self, str name, Py_ssize_t inputs, Py_ssize_t outputs, bint relu) except *:
        """The named layer, with its outputs padded to whole lanes. 0 accepts any number of them."""
        weights, bias = self.arrays[f"{name}.weight"], self.arrays[f"{name}.bias"]
        outputs = outputs or len(weights)
        if (
            (weights.dtype, weights.shape) != (np.int16, (outputs, inputs))
            or (bias.dtype, bias.shape) != (np.int32, (outputs,))
            or not (0 < inputs <= WIDEST_INPUT and 0 < outputs)
            or inputs % LANES
        ):
            raise ValueError(f"the layer {name!r} has the wrong shape or type")
        cdef Py_ssize_t padding = -outputs % LANES
        weights = np.concatenate([weights, np.zeros((padding, inputs), np.int16)])
        bias = np.concatenate([bias, np.zeros(padding, np.int32)])
        cdef Layer layer
        layer.inputs = layer.part_size = inputs
        layer.parts = 1
        layer.outputs = outputs + padding
        layer.weights = <const int16_t*>self.address(weights)
        layer.packed = <const int16_t*>self.aligned(
            weights.reshape(-1, inputs // 2, 2).swapaxes(0, 1)
        )
        layer.bias = <const int32_t*>self.address(bias)
        layer.floor = 0 if relu else INT16_MIN
        return layer

    cdef void apply_whole(
        self, const Layer* layer, const int16_t* inputs, Py_ssize_t rows, int16_t* outputs
    ) noexcept:
        """Apply a layer to rows that lie one after another, each in one part."""
        cdef const int16_t* parts[BATCH]
        cdef Py_ssize_t first = 0, count, row
        while first < rows:
            count = min(rows - first, <Py_ssize_t>BATCH)
            for row in range(count):
                parts[row] = inputs + (first + row) * layer.inputs
            self.kernels.apply(layer, parts, count, outputs + first * layer.outputs)
            first += count
