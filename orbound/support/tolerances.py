"""The tolerances that bounds and feasibility rest on.

Each is a fraction of the numbers that it is applied to, and of no others.
"""

NOISE = 1e-14
"""The rounding error of a sum, as a fraction of the sum of its terms' sizes."""

REDUCED_COST = 1e-9
"""A reduced cost counts as 0 within this fraction of its own terms, or of the least cost in use if
that is smaller."""

SIMPLEX = 1e-10
"""GLOP's tolerance on reduced costs, with the least cost in use as 1."""

LP_ERROR = 1000
"""So many times its tolerance from 0, a reduced cost may still be a solver's own inaccuracy."""

OBJECTIVE = 1e-9
"""Values that differ by less than this fraction are shown as one. It closes no gap."""

SUM_RESOLUTION = 1e-6
"""Values of a real second objective that is a sum count as one within this fraction."""

FEASIBILITY = 1e-7
"""A row may be violated by this fraction of its smallest entry."""

MIP_RANGE = 1e6
"""SCIP's proof is taken only if the costs, and the entries of each row, differ by no more."""

INTEGRALITY = 1e-6
"""A value this near a whole number counts as that number."""

ROUNDED_OBJECTIVE = 1e-11
"""CP-SAT's bound may be below its optimum by this fraction of that solution's own terms."""

STEP = 0.01
"""A row of integer variables may be violated by no more than this fraction of its step."""

RESOURCE = 1e-12
"""A sum along a path may exceed its limit by this fraction of that limit, up to `MOST_EXCESS`."""

ZERO = 1e-11
"""A scaled weight or dual that is smaller than this is 0."""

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
