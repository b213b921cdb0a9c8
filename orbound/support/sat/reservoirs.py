"""Reservoirs as linear constraints. CP-SAT 9.15 aborts on some that it expands itself."""

import math

from ortools.sat.python import cp_model

from orbound.support.program import Linear
from orbound.support.sat.programs import add, within
from orbound.support.sat.protos import message_of


def expanded(original: cp_model.CpModel) -> cp_model.CpModel | None:
    """A copy, with further variables at its end. None if no reservoir has constant changes."""
    message, model = message_of(original), original.clone()
    domains = [tuple(each.domain) for each in message.variables]
    added: list[Linear] = []

    def new_boolean() -> int:
        domains.append((0, 1))
        return model.new_bool_var("").index

    for index, constraint in enumerate(message.constraints):
        c = constraint.reservoir
        if not c.time_exprs or any(change.vars for change in c.level_changes):
            continue
        model.proto.constraints[index].clear_reservoir()
        for now in c.time_exprs:
            terms = []
            for event, (time, change) in enumerate(zip(c.time_exprs, c.level_changes, strict=True)):
                counts, active = new_boolean(), c.active_literals[event : event + 1]
                added.append(within((0, math.inf), [counts], (1, now), (-1, time)))
                added.append(within((-math.inf, -1), [~counts, *active], (1, now), (-1, time)))
                added += [Linear.counting([~counts, each], (1, math.inf)) for each in active]
                terms.append((counts, change.offset))
            added.append(
                Linear.of(terms, (c.min_level, c.max_level), constraint.enforcement_literal)
            )
    add(model, added, domains)
    return model if added else None
