"""What polyadapt raises and warns of."""


class InputError(ValueError):
    """A request that is refused before any work starts."""


class TooLargeError(InputError):
    """A request that is sound, but needs more memory or time than there is."""


class AccuracyError(ArithmeticError):
    """A value that cannot be computed to its stated accuracy."""


class AccuracyWarning(UserWarning):
    """A result with a part that is undefined, or less accurate than was asked for."""


class RangeWarning(UserWarning):
    """An approximation asked for outside the range that the paper derives it for."""
