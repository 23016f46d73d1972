"""Statistical anchors for the simulators."""
