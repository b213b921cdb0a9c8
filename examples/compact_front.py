"""One machine, two aims: finish jobs early on average, and let none be very late."""

from ortools.sat.python import cp_model

import orbound


def schedule(durations, due_dates):
    model = cp_model.CpModel()
    horizon = sum(durations)
    starts = [model.new_int_var(0, horizon - duration, "start") for duration in durations]
    ends = [start + duration for start, duration in zip(starts, durations, strict=True)]
    model.add_no_overlap(
        model.new_fixed_size_interval_var(start, duration, "job")
        for start, duration in zip(starts, durations, strict=True)
    )
    worst_delay = model.new_int_var(0, horizon, "worst delay")
    for end, due in zip(ends, due_dates, strict=True):
        model.add(worst_delay >= end - due)
    return model, starts, [sum(ends), worst_delay]


if __name__ == "__main__":
    model, starts, objectives = schedule([9, 7, 5, 4, 2, 1], due_dates=[10, 14, 22, 19, 26, 28])
    front = orbound.pareto_front(model, objectives)
    print(f"{len(front.points)} points from {front.solves} solves; the ideal is {front.ideal}")
    for solution in front.solutions:
        total, delay = solution.objectives
        order = sorted(range(len(starts)), key=lambda job: solution.value(starts[job]))
        print(f"total completion time {total}, worst delay {delay}: jobs {order}")
