"""What every ledger page must satisfy."""

import re
from html.parser import HTMLParser

from derivations.page.entries import anchor
from reference.series import SERIES

_VOID = {"meta", "br", "wbr"}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.open, self.tags, self.ids, self.targets, self.mathematics, self.text = [], set(), [], [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.open += [tag] * (tag not in _VOID)
        self.ids += [value for name, value in attributes if name == "id"]
        self.targets += [value for name, value in attributes if name in ("href", "src")]

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        (self.mathematics if "math" in self.open else self.text).append(data)


def check_page(html, findings):
    page = Page(html)
    assert page.open == []
    assert not page.tags & {"script", "link", "img", "iframe"}
    assert not re.search(r"https?:|url\(|@import", html)
    assert len(set(page.ids)) == len(page.ids)
    assert {target.removeprefix("#") for target in page.targets} <= set(page.ids)
    assert {anchor(finding.id) for finding in findings} | {f"series-{name}" for name in SERIES} <= set(page.ids)
    # A command that the converter does not know would be shown as it is.
    assert {"mfrac", "msup"} <= page.tags
    assert [text for text in page.mathematics if re.search(r"[\\^_]|star|alphabar|expint", text)] == []
    return page
