"""What can go wrong, by whose doing."""


class InputError(ValueError):
    """A file, a problem or an option that makes no sense. The message names the cause."""


class SolverError(RuntimeError):
    """A solver or a pricer failed, or contradicted itself, so no bound can be trusted."""


class BrokenPremise(Exception):
    """A new column shows that a branching decision may have lost solutions. The tree is void."""
