"""What every other folder may use: safe writing, escaping, and the set-up of a process."""
