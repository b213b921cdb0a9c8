import os
import signal

from hypothesis import HealthCheck, Phase, settings

# A shell's background job ignores Ctrl-C, and so would the programs that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("ORBOUND_EXAMPLES", 25)),
    suppress_health_check=list(HealthCheck),
    phases=[Phase.explicit, Phase.generate],  # A smaller seed makes no simpler instance.
)
settings.load_profile("seeded")
