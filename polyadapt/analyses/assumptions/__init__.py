"""What each of the paper's assumptions costs: `rows` says which `simpler_models` to compare, and `pricing` does so."""
