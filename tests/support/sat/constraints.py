"""Each kind of CP-SAT constraint, on three small integers `x` and three Booleans `b`."""


def intervals(m, x, b):
    return [
        m.new_interval_var(x[0], x[2], x[1], ""),
        m.new_optional_fixed_size_interval_var(x[1] - 1, 2, b[0], ""),
        m.new_optional_fixed_size_interval_var(0, 1, ~b[1], ""),
    ]


def reservoir(m, x, b):
    m.add_reservoir_constraint_with_active(x, [2, -1, -1], [b[0], True, ~b[1]], 0, 1)


def boxes(m, x, b):
    places = [(b[2], True), (0, b[0]), (1, ~b[1])]
    heights = [m.new_optional_fixed_size_interval_var(y, 1, present, "") for y, present in places]
    m.add_no_overlap_2d(intervals(m, x, b), heights)


ON_NUMBERS = {
    "bool_or": lambda m, x, b: m.add_bool_or(b[0], ~b[1]),
    "bool_and": lambda m, x, b: m.add_bool_and(b[0], ~b[1]).only_enforce_if(~b[2]),
    "at_most_one": lambda m, x, b: m.add_at_most_one(b),
    "exactly_one": lambda m, x, b: m.add_exactly_one(b),
    "bool_xor": lambda m, x, b: m.add_bool_xor(b),
    "linear": lambda m, x, b: m.add(x[0] - 2 * x[1] != 1).only_enforce_if(b[0], b[1]),
    "max": lambda m, x, b: m.add_max_equality(x[0], [x[1] - 1, -x[2]]),
    "min": lambda m, x, b: m.add_min_equality(x[0], [x[1] + 1, x[2]]),
    "product": lambda m, x, b: m.add_multiplication_equality(x[0], [x[1], x[2]]),
    "division": lambda m, x, b: m.add_division_equality(x[0], 3 * x[1], x[2] + 2),
    "modulo": lambda m, x, b: m.add_modulo_equality(x[0], 3 * x[1], x[2] + 2),
    "all_different": lambda m, x, b: m.add_all_different(x[0], x[1] + 1, x[2]),
    "element": lambda m, x, b: m.add_element(x[0], [x[1], 2], x[2]),
    "allowed": lambda m, x, b: m.add_allowed_assignments(x[:2], [(0, 1), (2, -1)]),
    "forbidden": lambda m, x, b: m.add_forbidden_assignments(x[:2], [(0, 1), (2, -1)]),
    "automaton": lambda m, x, b: m.add_automaton(x, 0, [1], [(0, 1, 1), (1, 0, 1), (1, 2, 0)]),
    "inverse": lambda m, x, b: m.add_inverse(x[:2], [x[2], b[0]]),
    "reservoir": reservoir,
    "no_overlap": lambda m, x, b: m.add_no_overlap(intervals(m, x, b)),
    "no_overlap_2d": boxes,
    "cumulative": lambda m, x, b: m.add_cumulative(intervals(m, x, b), [1, 2, 1], 2 + b[2]),
    "assumption": lambda m, x, b: m.add_assumption(~b[0]),
}
