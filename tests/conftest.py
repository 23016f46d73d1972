import os
import signal

from hypothesis import HealthCheck, Phase, settings

# Shrinking is left to the deep profile: against a slow reference it takes minutes.
settings.register_profile(
    "quick",
    phases=[Phase.explicit, Phase.generate],
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "deep",
    phases=list(Phase),
    derandomize=False,
    deadline=None,
    max_examples=500,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# A shell makes a background job ignore Ctrl-C, and the commands that the tests interrupt would inherit that.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
