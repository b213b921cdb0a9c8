"""A user's CP-SAT parameters, on top of those that suit pricing."""

from collections.abc import Mapping
from typing import Any

from google.protobuf import text_format
from ortools.sat import sat_parameters_pb2
from ortools.sat.python import cp_model

from orbound.support.errors import InputError
from orbound.support.sat.minimizing import PARAMETERS

_FALSE_PROOFS = (
    "absolute_gap_limit",
    "relative_gap_limit",
    "fix_variables_to_their_hinted_value",
    "enumerate_all_solutions",
)
"""With these, CP-SAT's "optimal" or its last solution is not what a bound needs."""


def with_defaults(given: Any) -> str:
    """As text. From a dict, from text, or from a solver's `parameters`; or from None."""
    merged, own = sat_parameters_pb2.SatParameters(), sat_parameters_pb2.SatParameters()
    try:
        if isinstance(given, Mapping):
            own = sat_parameters_pb2.SatParameters(**given)
        elif isinstance(given, str | cp_model.SatParameters | sat_parameters_pb2.SatParameters):
            text_format.Merge(str(given), own)
        elif given is not None:
            raise TypeError(f"give a dict, text or a solver's parameters, not {given!r}")
    except (TypeError, ValueError, text_format.ParseError) as error:
        raise InputError(f"these are not CP-SAT parameters: {error}") from None
    set_fields = (field.name for field, value in own.ListFields() if value)
    for name in (name for name in set_fields if name in _FALSE_PROOFS):
        raise InputError(f"with {name}, CP-SAT proves no bound on the reduced costs; leave it out")
    text_format.Merge(PARAMETERS, merged)
    if own.HasField("num_search_workers"):  # CP-SAT refuses both spellings at once.
        merged.ClearField("num_workers")
    merged.MergeFrom(own)
    return str(text_format.MessageToString(merged))
