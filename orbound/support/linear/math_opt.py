"""A MathOpt model as an `MPModelProto`. OR-Tools has this conversion only in C++."""

from typing import Any

from ortools.linear_solver import linear_solver_pb2

from orbound.support.errors import InputError

_REFUSED = {
    "auxiliary_objectives": "several objectives; pass two as `objectives`, and keep one in it",
    "quadratic_constraints": "quadratic constraints, and only linear ones can be decomposed",
    "second_order_cone_constraints": "cone constraints, and only linear ones can be decomposed",
    "sos1_constraints": "special ordered sets; state them with Boolean variables",
    "sos2_constraints": "special ordered sets; state them with Boolean variables",
}


def as_linear_model(model: Any) -> linear_solver_pb2.MPModelProto:
    """From a `ModelProto`, with the variables in the order of their ids."""
    for field in (field for field in _REFUSED if getattr(model, field)):
        raise InputError(f"the model has {_REFUSED[field]}")
    objective, variables, rows = model.objective, model.variables, model.linear_constraints
    if any(objective.quadratic_coefficients.coefficients):
        raise InputError("the objective is quadratic, and only a linear one can be decomposed")
    proto = linear_solver_pb2.MPModelProto(
        maximize=objective.maximize, objective_offset=objective.offset
    )
    index = {number: position for position, number in enumerate(variables.ids)}
    costs = objective.linear_coefficients
    cost = dict(zip(costs.ids, costs.values, strict=True))
    for k, number in enumerate(variables.ids):
        proto.variable.add(
            name=variables.names[k] if variables.names else "",
            lower_bound=variables.lower_bounds[k],
            upper_bound=variables.upper_bounds[k],
            is_integer=variables.integers[k],
            objective_coefficient=cost.get(number, 0.0),
        )
    row_of = {
        number: proto.constraint.add(
            name=rows.names[k] if rows.names else "",
            lower_bound=rows.lower_bounds[k],
            upper_bound=rows.upper_bounds[k],
        )
        for k, number in enumerate(rows.ids)
    }
    matrix = model.linear_constraint_matrix
    for row, column, a in zip(matrix.row_ids, matrix.column_ids, matrix.coefficients, strict=True):
        row_of[row].var_index.append(index[column])
        row_of[row].coefficient.append(a)
    for _, each in sorted(model.indicator_constraints.items()):
        if each.HasField("indicator_id"):  # MathOpt ignores one whose indicator was deleted.
            new = proto.general_constraint.add().indicator_constraint
            new.var_index, new.var_value = index[each.indicator_id], int(not each.activate_on_zero)
            new.constraint.name = each.name
            new.constraint.var_index[:] = [index[number] for number in each.expression.ids]
            new.constraint.coefficient[:] = each.expression.values
            new.constraint.lower_bound = each.lower_bound
            new.constraint.upper_bound = each.upper_bound
    return proto
