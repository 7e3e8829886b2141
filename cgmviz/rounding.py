"""Round numbers, for sizes, scales and sliders."""

import math
from collections.abc import Sequence


def round_numbers(low: float, high: float, digits: Sequence[float] = (1, 2, 5)) -> list[float]:
    """Each of `digits` times each power of ten, from `low` to `high`.

    >>> round_numbers(0.15, 10)
    [0.2, 0.5, 1.0, 2.0, 5.0, 10.0]
    """
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    numbers = (float(f"{digit}e{power}") for power in powers for digit in digits)
    return [number for number in numbers if low <= number <= high]


def round_up(value: float, digits: Sequence[float] = (1, 2, 5)) -> float:
    """The first round number that is at least `value`."""
    return round_numbers(value, 10 * value, digits)[0]
