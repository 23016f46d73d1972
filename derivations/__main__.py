"""In a checkout: run the ledger, then rewrite the recorded verdicts and the pages made from it."""

import json
import sys

from derivations.ledger import RECORD, verify
from derivations.report import PAGES, surprises
from fastpath._runtime.resources import processes_that_fit, usable_cores

if __name__ == "__main__":
    findings = verify(processes=processes_that_fit(usable_cores()))
    verdicts = {finding.id: finding.verdict for finding in findings}
    if failures := surprises(findings, verdicts):
        sys.exit("\n".join(failures))
    RECORD.write_text(json.dumps(verdicts, indent=0) + "\n", encoding="utf-8")
    for name, page in PAGES.items():
        (RECORD.parents[1] / "docs" / name).write_text(page(findings), encoding="utf-8")
