"""The version, in a module of its own so that the other modules need not import the package's front page."""

__version__ = "0.3.0"
