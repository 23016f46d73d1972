from dataclasses import replace

from derivations.findings import CONVENTION, ERRATUM, PRECISE, TYPO, Finding
from derivations.report import errata_page


def test_the_errata_are_a_list_with_a_line_for_each_correction():
    first = Finding("1.1/t_M", "1.1", "A time", ERRATUM, PRECISE, "the long formula", "", change="for t_M read [t]")
    first = replace(first, cause="A slip", consequence=TYPO, effect="It is harmless.")
    reading = Finding("2.1", "2.1", "A rate", CONVENTION, PRECISE, "the long formula", "", convention="as a bound")
    page = errata_page([first, replace(first, id="1.2"), replace(first, id="1.3", change="for 1 read 2"), reading])
    assert (
        "## Typos\n\n- **A slip.** It is harmless.\n"
        "  - `1.1/t_M`, `1.2`: for t\\_M read \\[t]\n  - `1.3`: for 1 read 2\n"
    ) in page
    assert page.endswith("- `2.1`: A rate. *Read:* as a bound.\n")
    assert "the long formula" not in page
