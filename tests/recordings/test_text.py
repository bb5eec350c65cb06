import pytest

from brainloop import BrainloopError
from brainloop.text import decode_text, parse_yaml


def test_a_stray_byte_leaves_the_rest_of_the_text_alone():
    assert decode_text("Zoë ".encode() + b"\xb5V") == "Zoë µV"


@pytest.mark.parametrize("value", ["{}", "{{? {}: 1}}"])
def test_aliases_cannot_multiply_a_long_text(value):
    with pytest.raises(BrainloopError, match="aliases"):
        parse_yaml(f"a: &a {value.format('x' * 100_000)}\nb: [{'*a, ' * 20}]", "The file")
