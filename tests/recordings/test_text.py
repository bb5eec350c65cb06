import pytest

from brainloop import BrainloopError
from brainloop.settings import BaseSettings, validate
from brainloop.text import decode_text, parse_yaml


def test_a_stray_byte_leaves_the_rest_of_the_text_alone():
    assert decode_text("Zoë ".encode() + b"\xb5V") == "Zoë µV"


@pytest.mark.parametrize("value", ["{}", "{{? {}: 1}}"])
def test_aliases_cannot_multiply_a_long_text(value):
    with pytest.raises(BrainloopError, match="aliases"):
        parse_yaml(f"a: &a {value.format('x' * 100_000)}\nb: [{'*a, ' * 20}]", "The file")


def test_keys_match_in_any_letter_case_but_only_once():
    class Filter(BaseSettings):
        band: list[int]

    class Chain(BaseSettings):
        nodes: dict[str, Filter]

    assert validate(Chain, parse_yaml("NODES: {Mu: {Band: [8]}}", "It"), "It").nodes == {"Mu": Filter(band=[8])}
    for twice in ("{band: [1], Band: [2]}", "{BAND: [1], Band: [2]}"):
        with pytest.raises(BrainloopError, match="'Band'"):
            validate(Filter, parse_yaml(twice, "It"), "It")
