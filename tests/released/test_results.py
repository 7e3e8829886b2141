"""Released calls give what they gave."""

from tests.released.checks import evaluated, value_breaks
from tests.released.releases import each, recorded


@each("golden.json", "cases")
def test_a_call_gives_the_released_result(name, promise, inputs):
    value = evaluated(recorded("golden.json")["setup"], promise["call"])
    assert list(value_breaks(value, promise["value"])) == []
