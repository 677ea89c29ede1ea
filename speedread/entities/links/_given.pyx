"""The ids that a user's list gives."""

from speedread._entity cimport Entity
from speedread.entities.names._forms cimport Form, Forms, form_of


def spread_given_ids(Forms forms not None):
    cdef dict ids = {}  # By a form's place.
    cdef list listed = []
    cdef Py_ssize_t i
    cdef Entity entity
    cdef Form* form
    for i, entity in enumerate(forms.entities):
        if entity.id is not None:
            listed.append(entity.id)
            ids.setdefault(forms.number_of[i], entity.id)
    if not listed:
        return listed
    for i, id in list(ids.items()):
        ids.setdefault(forms.items[i].fullest - forms.items, id)
    for i, entity in enumerate(forms.entities):
        if entity.id is None:
            form = form_of(forms, i)
            entity.id = ids.get(form - forms.items) or ids.get(form.fullest - forms.items)
    return listed
