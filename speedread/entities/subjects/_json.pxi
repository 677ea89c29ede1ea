# A subject as JSON. A dict for each, only to be encoded, is slow.

from speedread._json cimport *

cdef enum:
    SALIENCE_DIGITS = 4
    SALIENCE_STEPS = 10_000


cdef int put_subject(
    Writer out, Entity entity, uint32_t mentions, uint32_t steps, dict facts
) except -1:
    put(out, b'{"name":')
    put_string(out, entity.name)
    put(out, b',"label":')
    put_string(out, entity.label)
    put(out, b',"id":')
    put_string(out, entity.id)
    put(out, b',"mentions":')
    put_integer(out, mentions)
    put(out, b',"salience":1.' if steps == SALIENCE_STEPS else b',"salience":0.')
    put_digits(out, steps % SALIENCE_STEPS, SALIENCE_DIGITS)
    if entity.id is None:
        return put(out, b',"facts":{}}')
    put(out, b',"facts":')
    cdef bytes known = facts[entity.id]
    put_bytes(out, known, len(known))
    return put(out, b"}")
