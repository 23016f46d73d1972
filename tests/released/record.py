"""Records the interface of the version that is not released yet: `python -m tests.released.record`."""

import sys

from tests.released import interface, releases


def record(root=releases.ROOT):
    if reasons := releases.reasons_not_to_record(root):
        sys.exit(f"error: the record of a release is never written again, and {reasons[0]}")
    file = releases.record_of_current(root)
    file.write_text(interface.as_text(interface.fingerprint()), newline="\n")
    return file


if __name__ == "__main__":
    print(f"wrote {record()}")
