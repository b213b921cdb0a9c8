"""Every tolerance, in one place."""

REDUCED_COST = 1e-9
"""A column improves the master if its reduced cost is below minus this much of the cost scale."""

LP_ERROR = 1000
"""So many of those tolerances from zero, a reduced cost may still be GLOP's own inaccuracy."""

OBJECTIVE = 1e-9
"""Objective values that differ by less than this fraction count as equal."""

SUM_RESOLUTION = 1e-6
"""The same for a real-valued second objective that is a sum, and so has to be limited by a row."""

FEASIBILITY = 1e-7
"""A row may be violated by this much."""

INTEGRALITY = 1e-6
"""A value this near a whole number counts as that number."""

ROUNDED_OBJECTIVE = 1e-11
"""CP-SAT's bound may be below its optimum by this fraction of that solution's own terms."""

STEP = 0.01
"""A row of integer variables may be violated by no more than this fraction of its step."""

RESOURCE = 1e-12
"""A sum along a path may exceed its limit by this fraction of that limit, up to `MOST_EXCESS`."""

ZERO = 1e-11
"""A column with less weight than this is not in the solution."""

ROUNDING = 2.0**-52
"""No two neighbouring floats differ by a larger fraction. A window allows this much per vertex."""

WHOLE = 2.0**53
"""Below this, floats hold every whole number, and add whole numbers exactly."""

MOST_EXCESS = 0.25
"""No limit below `WHOLE` is widened by more, so that whole numbers are compared exactly."""

TIME_RESOLUTION = 0.01
"""Windows are refused where neighbouring floats differ by this fraction of a typical arc."""

HUGE = 1e9
"""From here on, a number that is both a limit and an arc's use may stand for infinity."""
