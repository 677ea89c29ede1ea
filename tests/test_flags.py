import argparse

import pytest

from speedread.articles import AnnotatorOptions
from speedread.errors import SettingsError
from speedread.flags import add_flags, resolve


def link(*flags, variable=""):
    parser = argparse.ArgumentParser()
    parser.add_argument("files", nargs="*")
    add_flags(parser, AnnotatorOptions)
    return resolve(AnnotatorOptions, parser.parse_args(flags), {"SPEEDREAD_LINK": variable}).link


def test_link_is_a_switch():
    assert link() is False
    assert link("--link", "news.jsonl") is True
    assert link(variable="Yes") is True
    assert link("--no-link", variable="true") is False


def test_link_may_name_a_table():
    assert link("--link-table", __file__) == link(variable=__file__) == __file__
    with pytest.raises(SettingsError, match=r"true, false or the path of a file.* no 'ture'"):
        link(variable="ture")
