"""Linear expressions with real coefficients, read as whole numbers of one step."""

import math
from collections.abc import Mapping
from fractions import Fraction

_LARGEST_DENOMINATOR, _DIGITS, _ULPS = 10**6, 12, 4


def in_steps(terms: Mapping[int, float]) -> tuple[dict[int, int], Fraction] | None:
    """Whole coefficients with no common divisor, and the step that they count.

    None unless the coefficients, or else their ratios, are short decimals or fractions.

    >>> in_steps({0: 3 * 1e-7, 1: 4.5e-7})
    ({0: 2, 1: 3}, Fraction(3, 20000000))
    """
    terms = {index: value for index, value in terms.items() if value}
    if all(map(_is_exact, terms.values())):
        return exactly(terms)
    readings = []
    if None not in (fractions := [simple_fraction(value) for value in terms.values()]):
        readings.append(exactly(dict(zip(terms, filter(None, fractions), strict=True))))
    unit = min(map(abs, terms.values()))  # They may carry rounding errors, as 3π and 2π do.
    if None not in (ratios := [simple_fraction(value / unit) for value in terms.values()]):
        form, step = exactly(dict(zip(terms, filter(None, ratios), strict=True)))
        readings.append((form, step * Fraction(unit)))
    return min(readings, key=lambda each: max(map(abs, each[0].values()), default=0), default=None)


def exactly(terms: Mapping[int, float | Fraction]) -> tuple[dict[int, int], Fraction]:
    """`in_steps` to the last bit, for any coefficients. The whole numbers may be very large."""
    ratios = {index: value.as_integer_ratio() for index, value in terms.items() if value}
    above = math.gcd(*(numerator for numerator, _ in ratios.values())) or 1
    below = math.lcm(*{denominator for _, denominator in ratios.values()})
    return {k: n // above * (below // d) for k, (n, d) in ratios.items()}, Fraction(above, below)


def simple_fraction(value: float) -> Fraction | None:
    """The short decimal or fraction that a float stands for, if any: 3/10 for 0.1 + 0.2."""
    if not math.isfinite(value):
        return None
    exact = Fraction(value)
    if _is_exact(value):
        return exact
    candidates = Fraction(f"{value:.{_DIGITS}g}"), exact.limit_denominator(_LARGEST_DENOMINATOR)
    near = [each for each in candidates if abs(each - exact) <= _ULPS * math.ulp(value)]
    return min(filter(None, near), key=lambda each: each.denominator, default=None)


def _is_exact(value: float) -> bool:
    """Whether it is whole, or a few halvings of a whole number, with no sign of rounding."""
    return isinstance(value, int) or (abs(value) <= 2**53 and (value * 1024).is_integer())
