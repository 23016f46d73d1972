"""The statements of Götsch and Bürger's manuscript as executable checks.

>>> finding = verify(["3.8"])[0]
>>> finding.verdict, finding.method
('holds', 'symbolic identity')
"""

from derivations.findings import Finding
from derivations.ledger import verify

__all__ = ["Finding", "verify"]
