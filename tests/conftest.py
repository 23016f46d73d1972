import os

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
