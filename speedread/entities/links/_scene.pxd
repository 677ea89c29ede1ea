cimport cython
from libc.stdint cimport uint8_t

from speedread.entities.links._table cimport MAX_COUNTRIES


@cython.final
cdef class Scene:
    cdef float weights[MAX_COUNTRIES]  # How much the article is about each country.
    cdef float heaviest
    cdef uint8_t* is_town_name  # For each form, whether the table of places knows it.


cdef inline void add_weight(Scene scene, int country, float weight) noexcept:
    if country:
        scene.weights[country] += weight
        scene.heaviest = max(scene.heaviest, scene.weights[country])
