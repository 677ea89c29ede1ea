# cython: boundscheck=False, wraparound=False, cdivision=True
"""One pass of each online learner. They trust their arguments, which only `Design` makes."""

import numpy as np

from libc.math cimport expf, fabsf, sqrtf
from libc.stdint cimport int32_t, int64_t, uint64_t

from speedread.text._tokens cimport hash_step


cdef inline void add(float* to, const float* values, float scale, Py_ssize_t count) noexcept:
    cdef Py_ssize_t k
    for k in range(count):
        to[k] += scale * values[k]


def maxent_pass(
    const int32_t[:, ::1] rows,
    const int32_t[::1] targets,
    const int64_t[::1] order,
    float[:, ::1] weights,
    float[::1] squares,
    float rate,
    double dropout,
    uint64_t seed,
):
    cdef Py_ssize_t i, j, k, step, kept, classes = weights.shape[1]
    cdef float[::1] gradient = np.empty(classes, np.float32)
    cdef int32_t[::1] active = np.empty(rows.shape[1], np.int32)
    cdef float top, total, square, scale = 1 / (1 - dropout)
    cdef uint64_t threshold = <uint64_t>(dropout * 65536)
    for step in range(order.shape[0]):
        i, kept = order[step], 0
        gradient[:] = 0
        for j in range(rows.shape[1]):
            if rows[i, j]:
                seed = hash_step(seed, j + 1)
                if seed >> 48 >= threshold:
                    active[kept] = rows[i, j]
                    kept += 1
                    add(&gradient[0], &weights[rows[i, j], 0], scale, classes)
        top, total, square = gradient[0], 0, 0
        for k in range(classes):
            top = max(top, gradient[k])
        for k in range(classes):
            gradient[k] = expf(gradient[k] - top) if gradient[k] > top - 16 else 0
            total += gradient[k]
        if gradient[targets[i]] > 0.999 * total:
            continue
        for k in range(classes):
            gradient[k] = gradient[k] / total - (k == targets[i])
            square += gradient[k] * gradient[k]
        for j in range(kept):
            squares[active[j]] += square
            add(&weights[active[j], 0], &gradient[0], -rate / sqrtf(squares[active[j]]), classes)


def svm_pass(
    const int32_t[:, ::1] rows,
    const float[::1] squares,
    const int32_t[::1] targets,
    const int64_t[::1] order,
    float[:, ::1] weights,
    float[:, ::1] duals,
    float[::1] slack,
    float cost,
):
    cdef Py_ssize_t i, j, k, step, classes = weights.shape[1]
    cdef float[::1] margins = np.empty(classes, np.float32)
    cdef float norm, sign, dual, ridge = 0.5 / cost
    cdef bint moved
    for step in range(order.shape[0]):
        i, norm, moved = order[step], ridge, False
        margins[:] = 0
        for j in range(rows.shape[1]):
            if rows[i, j]:
                add(&margins[0], &weights[rows[i, j], 0], 1, classes)
                norm += squares[j]
        slack[i] = 1e9
        for k in range(classes):
            sign = 1 if k == targets[i] else -1
            slack[i] = min(slack[i], sign * margins[k] - 1)
            dual = max(0, duals[i, k] - (sign * margins[k] - 1 + ridge * duals[i, k]) / norm)
            margins[k] = sign * (dual - duals[i, k])
            moved |= fabsf(margins[k]) > 0
            duals[i, k] = dual
        if moved:
            for j in range(rows.shape[1]):
                if rows[i, j]:
                    add(&weights[rows[i, j], 0], &margins[0], squares[j], classes)


def winnow_pass(
    const int32_t[:, ::1] rows,
    const int32_t[::1] targets,
    const int64_t[::1] order,
    float[:, ::1] weights,
    float threshold,
    float thickness,
    float promotion,
    float demotion,
):
    cdef Py_ssize_t i, j, k, step, classes = weights.shape[1]
    cdef float[::1] sums = np.empty(classes, np.float32)
    cdef float factor
    for step in range(order.shape[0]):
        i = order[step]
        sums[:] = 0
        for j in range(rows.shape[1]):
            add(&sums[0], &weights[rows[i, j], 0], 1, classes)
        for k in range(classes):
            if k == targets[i] and sums[k] < threshold + thickness:
                factor = promotion
            elif k != targets[i] and sums[k] > threshold - thickness:
                factor = demotion
            else:
                continue
            for j in range(rows.shape[1]):
                weights[rows[i, j], k] *= factor
