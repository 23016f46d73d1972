"""The ledger as one web page, which needs no network and no script."""

from derivations.page.document import as_html

__all__ = ["as_html"]
