"""Each series to order 12, in a new process so that nothing is cached."""

import subprocess
import sys

from tests.reference.series_variants import every_variant


@every_variant
def test_order_12(timed, name, options):
    program = (
        "from reference.series import derive\n"
        f"expansion = derive({name!r}, 12, **{options!r})\n"
        "print(expansion.written(), expansion.written(latex=True))"
    )
    timed(lambda: subprocess.run([sys.executable, "-c", program], capture_output=True, check=True), target=20, rounds=1)
