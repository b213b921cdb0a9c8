"""What a result proves, in plain words. Rounding never makes a statement stronger."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from orbound.core.result import Result, Solution, Status, percent, plan_gap, rounding_error

_MEANINGS = {
    "length": "Length is the travel of all routes together.",
    "cover_distance": "Cover distance is the longest way from a demand point to its nearest stop.",
    "longest_route": "The longest route is measured with its service times.",
}
_FOR_A_SHARE = "Cover distance is how near a stop is for the share that is asked for."
_ANY_FLOAT = Context(prec=400)


def number(value: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """With two decimals, or four digits if it is below 1."""
    if not math.isfinite(value):
        return "unknown"
    exact = Decimal(repr(float(value) + 0.0))
    places = 2 if abs(value) >= 1 or value == 0 else 3 - exact.adjusted()
    return f"{exact.quantize(Decimal(10) ** -places, rounding, _ANY_FLOAT):g}"


def measured(value: float, unit: str | None) -> str:
    return f"{number(value)} {unit or ''}".strip()


def with_unit(names: list[str], unit: str | None) -> list[str]:
    return [f"{name} ({unit})" if unit else name for name in names]


def bound(result: Result, value: float) -> str:
    return number(value, ROUND_CEILING if result.maximizes else ROUND_FLOOR)


def gap(result: Result, plan: Solution) -> str:
    share = plan_gap(result, plan)
    return percent(share) if share else "proven"


def gaps(result: Result) -> list[str]:
    """What the gaps of an unproven front say, the most telling first."""
    if len(result.objectives) == 1 or result.status == Status.OPTIMAL:
        return []
    (first, second), gap = objectives(result), result.gap
    said = []
    if gap["epsilon"] is not None:
        said += [
            f"Every possible plan is matched to within {percent(gap['epsilon'])} by one of these, "
            f"in both {first} and {second} (the epsilon gap)."
        ]
    if gap["largest"] is not None:
        said += [
            f"Each plan here is within {percent(gap['largest'])} of the least {first} that is "
            f"possible at its {second} (the largest gap)."
        ]
    return said


def objectives(result: Result) -> list[str]:
    return [name.replace("_", " ") for name in result.objectives]


def meanings(result: Result, is_for_a_share: bool) -> list[str]:
    known = _MEANINGS | ({"cover_distance": _FOR_A_SHARE} if is_for_a_share else {})
    return [known[name] for name in result.objectives if name in known]


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def verdict(result: Result) -> str:
    """What is proven about the plans together."""
    first, *second = objectives(result)
    count = len(result.solutions)
    if result.status == Status.INFEASIBLE:
        return "It is proven that no plan exists" + (
            f": {result.reason}." if result.reason else "."
        )
    if result.status == Status.OPTIMAL and second:
        these = "this one" if count == 1 else f"one of these {count}"
        return (
            f"It is proven that every possible plan is matched or beaten by {these}, "
            f"in both {first} and {second[0]}."
        )
    if result.status == Status.OPTIMAL:
        return f"{'This' if count == 1 else 'The first'} plan is proven to be the best possible."
    early = f"was stopped early ({result.reason or 'by a limit'})"
    search = f"The search {early if result.status == Status.STOPPED else 'ended'}"
    if count:
        better = "Better ones may exist" + ", but none beyond the bound" * _has_bound(result)
        return f"{search} with {counted(count, 'plan')}. {better}."
    if math.isinf(result.bound):
        return f"{search} with no plan. One may still exist."
    return (
        f"{search} with no plan. One may still exist, but none has {_past(result, result.bound)}."
    )


def claims(result: Result, plan: Solution) -> list[str]:
    """What is proven about one plan.

    The second objective is never given as a number, since no rounding of it is safe both ways.
    """
    first, *second = objectives(result)
    value, limit = plan.objectives[0], result.bound_for(plan)
    rivals = f"No plan with this {second[0]} or less" if second else "No plan"
    if math.isinf(limit):
        said = [f"Nothing is proven about how much its {first} could be improved."]
    elif limit == value:
        said = [f"{rivals} has a {'greater' if result.maximizes else 'smaller'} {first}."]
    else:
        share = f" That is within {gap(result, plan)} of this plan’s." if value * limit > 0 else ""
        said = [f"{rivals} has {_past(result, limit)}.{share}"]
    if second:
        price = result.lower.below(plan.objectives[1])
        if price == math.inf:
            said += [f"No plan at all has a smaller {second[0]}."]
        elif price > value + rounding_error(value):
            least = bound(result, price)
            said += [
                f"Any plan with a smaller {second[0]} has a greater {first}: at least {least}."
            ]
        else:
            said += [f"A plan with a smaller {second[0]} and no greater {first} is not ruled out."]
    return said


def _past(result: Result, limit: float) -> str:
    name = objectives(result)[0]
    article = "an" if name.startswith(tuple("aeiou")) else "a"
    return f"{article} {name} {'above' if result.maximizes else 'below'} {bound(result, limit)}"


def _has_bound(result: Result) -> bool:
    return any(math.isfinite(point[0]) for point in result.lower.points)
