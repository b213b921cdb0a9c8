"""A week's roster as a plain CP-SAT model. `decompose` makes each nurse a block."""

from ortools.sat.python import cp_model

import orbound

nurses, days, shifts = ["Ada", "Ben", "Cy", "Dee", "Eve"], range(7), ["early", "late"]
wants_off = {"Ada": [5, 6], "Ben": [0, 5], "Cy": [5, 6], "Dee": [2, 6], "Eve": [4, 5]}

model = cp_model.CpModel()
works = {
    (n, d, s): model.new_bool_var(f"{n} {d} {s}") for n in nurses for d in days for s in shifts
}
for n in nurses:
    for d in days:
        model.add_at_most_one(works[n, d, s] for s in shifts)
    for d in days[1:]:
        model.add_implication(works[n, d - 1, "late"], ~works[n, d, "early"])
    for d in days[:-3]:
        model.add(sum(works[n, d + k, s] for k in range(4) for s in shifts) <= 3)
    model.add_linear_constraint(sum(works[n, d, s] for d in days for s in shifts), 4, 5)

short = {(d, s): model.new_int_var(0, 2, f"short {d} {s}") for d in days for s in shifts}
for d, s in short:
    model.add(sum(works[n, d, s] for n in nurses) + short[d, s] >= 2)
uncovered = sum(short.values())
unwanted = sum(works[n, d, s] for n in nurses for d in wants_off[n] for s in shifts)
model.minimize(10 * uncovered + unwanted)

if __name__ == "__main__":
    problem = orbound.decompose(model, objectives=[uncovered, unwanted])
    print(problem)
    for plan in orbound.solve(problem, exact=True).solutions:
        print(f"{plan.value(uncovered)} shifts short, {plan.value(unwanted)} wishes unmet")
