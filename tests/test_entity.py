import pickle

from speedread import Entity


def test_kind_and_id_are_optional_and_part_of_the_value():
    plain = Entity("Dutch", "MISC", 0, 5, 0.5)
    full = Entity("Dutch", "MISC", 0, 5, 0.5, kind="group", id="own:1")
    assert (plain.kind, plain.id, full.kind, full.id) == (None, None, "group", "own:1")
    assert pickle.loads(pickle.dumps(full)) == full != plain
    assert repr(plain).endswith("name='Dutch')")
    assert repr(full).endswith("name='Dutch', kind='group', id='own:1')")
