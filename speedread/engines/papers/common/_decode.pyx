# cython: boundscheck=False, wraparound=False, cdivision=True
"""The loops of tagging: summing weights, and the best path through a lattice."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, uint8_t

# A state this far behind the best, in log probability, is not followed.
cdef float BEAM = 16


def accumulate(float[:, ::1] scores, const float[:, ::1] weights, const int32_t[:, ::1] rows):
    cdef Py_ssize_t i, j, k, width = scores.shape[1]
    cdef const float* weight
    cdef float* score
    if rows.shape[0] != scores.shape[0] or weights.shape[1] != width:
        raise ValueError("the scores, weights and rows differ in shape")
    for i in range(rows.shape[0]):
        score = &scores[i, 0]
        for j in range(rows.shape[1]):
            if 0 < rows[i, j] < weights.shape[0]:
                weight = &weights[rows[i, j], 0]
                for k in range(width):
                    score[k] += weight[k]


def viterbi(const float[:, ::1] nodes, const float[:, :, ::1] arcs, first):
    cdef const uint8_t[::1] opens = first.view(np.uint8)
    cdef Py_ssize_t count = nodes.shape[0], tags = nodes.shape[1], states = arcs.shape[1]
    cdef Py_ssize_t base = tags + 1
    if (
        tags == 0
        or opens.shape[0] != count
        or arcs.shape[0] not in (1, count)
        or arcs.shape[2] != tags
        or states not in (base, base * base)
    ):
        raise ValueError("the nodes and arcs differ in shape")
    result = np.zeros(count, np.int32)
    cdef int32_t[::1] path = result
    cdef int32_t[:, ::1] back = np.zeros((count, states), np.int32)
    cdef float[::1] old = np.empty(states, np.float32), new = np.empty(states, np.float32)
    cdef Py_ssize_t i, j, state, tag, shifted, best = 0, start = 0
    cdef const float* arc
    cdef float score, top
    for i in range(count):
        if i == 0 or opens[i]:
            start = i
            old[:] = -INFINITY
            old[states - 1] = 0
        new[:] = -INFINITY
        top = -INFINITY
        for state in range(states):
            if not old[state] > -BEAM:
                continue
            arc = &arcs[i if arcs.shape[0] > 1 else 0, state, 0]
            shifted = state * base % states
            for tag in range(tags):
                score = old[state] + arc[tag] + nodes[i, tag]
                if score > new[shifted + tag]:
                    new[shifted + tag] = score
                    back[i, shifted + tag] = state
                    if score > top:
                        top, best = score, shifted + tag
        for state in range(states):
            old[state] = new[state] - top
        if i + 1 == count or opens[i + 1]:
            state = best
            for j in range(i, start - 1, -1):
                path[j] = min(state % base, tags - 1)
                state = back[j, state]
    return result
