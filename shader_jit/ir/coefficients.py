"""Prints the coefficients of the polynomials in elementary.c. With --check, compares them to it.

Each polynomial meets its function at the Chebyshev nodes of an interval. Where the function is 1 at
zero, that term is fixed and the polynomial is fitted to the rest, so that zero stays exact.

The last digits in elementary.c differ from these, by less than a result's rounding. They stay as
they are, because any change moves pixels in users' golden images.
"""

import math
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

Function = Callable[[float], float]
QUARTER_TURN_SQUARED = (math.pi / 2) ** 2
HALF_UNIT_IN_LAST_PLACE = 2 ** -24


def interpolate(function: Function, low: float, high: float, count: int) -> list[float]:
    """The coefficients rise in degree. Fractions keep Lagrange's formula exact."""
    nodes = [(low + high) / 2 + (high - low) / 2 * math.cos(math.pi * (i + 0.5) / count)
             for i in range(count)]
    total = [Fraction(0)] * count
    for node in nodes:
        term = [Fraction(function(node))]
        for other in (Fraction(each) for each in nodes if each != node):
            term = [(lower - other * same) / (Fraction(node) - other)
                    for lower, same in zip([Fraction(0), *term], [*term, Fraction(0)], strict=True)]
        total = [sum_so_far + part for sum_so_far, part in zip(total, term, strict=True)]
    return [float(coefficient) for coefficient in total]


@dataclass
class Fit:
    function: Function
    low: float
    high: float
    count: int

    def coefficients(self) -> list[float]:
        if self.low != 0:
            return interpolate(self.function, self.low, self.high, self.count)
        return [1, *interpolate(lambda x: (self.function(x) - 1) / x, 0, self.high, self.count - 1)]

    def distance_to(self, others: list[float]) -> float:
        """The largest difference between the two polynomials, over a thousand arguments."""
        gaps = [ours - other for ours, other in zip(self.coefficients(), others, strict=True)]
        return max(abs(sum(gap * (self.low + (self.high - self.low) * step / 1000) ** degree
                           for degree, gap in enumerate(gaps))) for step in range(1001))


# By the function of elementary.c that uses each. The last three are in the square of the argument.
FITS = {
    "ir_exp2": Fit(lambda x: 2 ** x, 0, 1, 7),
    "ir_log2": Fit(lambda x: math.log2(1 + x) / x, 0.5 ** 0.5 - 1, 2 ** 0.5 - 1, 9),
    "ir_sin": Fit(lambda s: math.sin(math.sqrt(s)) / math.sqrt(s), 0, QUARTER_TURN_SQUARED, 5),
    "ir_cos": Fit(lambda s: math.cos(s ** 0.5), 0, QUARTER_TURN_SQUARED, 6),
    "ir_atan2": Fit(lambda s: math.atan(math.sqrt(s)) / math.sqrt(s), 0, 1, 8),
}


def coefficients_in_source(name: str) -> list[float]:
    source = Path(__file__).with_name("elementary.c").read_text()
    call = source[source.index("POLYNOMIAL(", source.index(f"*{name}(")):].partition(";")[0]
    return [float(number) for number in re.findall(r",\s+(-?\d[\d.e-]*)", call)]


def main() -> int:
    if sys.argv[1:] != ["--check"]:
        for name, fit in FITS.items():
            print(f"{name}:", ", ".join(f"{each:.9g}" for each in fit.coefficients()))
        return 0
    distances = {name: fit.distance_to(coefficients_in_source(name)) for name, fit in FITS.items()}
    for name, distance in distances.items():
        print(f"{name} is within {distance:.2g} of its fit")
    return int(max(distances.values()) > HALF_UNIT_IN_LAST_PLACE)


if __name__ == "__main__":
    sys.exit(main())
