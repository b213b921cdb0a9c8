"""What the commands tell the shell."""

from enum import IntEnum


class ExitCode(IntEnum):
    RESULT = 0
    FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    INTERRUPTED = 130
