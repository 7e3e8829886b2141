"""Released names keep their places, arguments and defaults."""

from pkgutil import resolve_name

import pytest

import cgmviz as cg
from cgmviz.methods.registry import format_method, parse_method
from tests.released.checks import evaluated, member_breaks, name_breaks
from tests.released.releases import each, recorded


@each("api.json", "names")
def test_a_name_keeps_its_signature_and_members(name, promise):
    module, _, last = name.rpartition(".")
    assert list(name_breaks(resolve_name(f"{module}:{last}"), promise)) == []
    assert module != "cgmviz" or last in cg.__all__


@each("api.json", "objects")
def test_an_object_keeps_its_members(name, promise, inputs):
    thing = evaluated(recorded("api.json")["setup"], name)
    assert list(member_breaks(thing, promise)) == []


@each("api.json", "method_texts")
def test_a_methods_text_keeps_its_meaning(name, promise):
    method = parse_method(name)
    assert method == eval(promise, {"cg": cg})
    assert parse_method(format_method(method)) == method


def test_read_keeps_its_keywords(inputs):
    keywords = recorded("api.json")["read_keywords"]
    assert cg.read("plain.csv", **dict.fromkeys(keywords)).counts.shape == (3, 12)
    with pytest.raises((TypeError, cg.InputError), match="never_released"):
        cg.read("plain.csv", never_released=None)
