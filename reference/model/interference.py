"""What the twins return as the gap between real individuals and independent sites."""

from typing import NamedTuple


class Gap(NamedTuple):
    """Estimates in units of the trait. All but the first are of independent sites."""

    difference: float  # the mean of real individuals, less that of independent sites
    response: float
    travel: float  # the distance that the mean travels, up and down
    gross: float  # the sum of those distances for the sites of each origin and effect

    @property
    def distance(self) -> float:
        """What the difference is a share of. Unlike the response, it cannot vanish by cancelling."""
        return max(self.travel, self.gross / 4)
