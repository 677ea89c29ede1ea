"""The entity type. It is compiled because an article yields one for every fifteen tokens or so."""

cimport cython


@cython.final
@cython.no_gc
@cython.freelist(512)
cdef class Entity:
    """A name found in a text: `text[start:end]`, its label, a confidence and its fullest form."""

    def __init__(
        self,
        str text not None,
        str label not None,
        Py_ssize_t start,
        Py_ssize_t end,
        double score,
        str name=None,
        str kind=None,
        str id=None,
    ):
        self.text = text
        self.label = label
        self.start = start
        self.end = end
        self.score = score
        self.name = text if name is None else name
        self.kind = kind
        self.id = id

    def __reduce__(self):
        return Entity, (
            self.text, self.label, self.start, self.end, self.score, self.name, self.kind, self.id
        )

    def __eq__(self, other):
        if not isinstance(other, Entity):
            return NotImplemented
        return self.__reduce__() == other.__reduce__()

    def __hash__(self):
        return hash((self.text, self.label, self.start, self.end))

    def __repr__(self):
        kind = "" if self.kind is None else f", kind={self.kind!r}"
        id = "" if self.id is None else f", id={self.id!r}"
        return (
            f"Entity(text={self.text!r}, label={self.label!r}, start={self.start}, "
            f"end={self.end}, score={self.score}, name={self.name!r}{kind}{id})"
        )


cdef Entity new_entity(str text, str label, Py_ssize_t start, Py_ssize_t end, double score):
    cdef Entity entity = Entity.__new__(Entity)
    entity.text = entity.name = text
    entity.label = label
    entity.start = start
    entity.end = end
    entity.score = score
    return entity
