"""How a column of a table is set, once the cells on its page are known."""

import re
from collections.abc import Sequence

from django.utils import formats
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from core.display import NOTHING

_TAG = re.compile(r"<[^>]*>")
_UNBROKEN = re.compile(r"(?=.{,24}$)\S+-\S+( [\d:]+)?")
"""A code or an ISO day, which a browser would break at its hyphens."""


def lay_out(contents: Sequence[SafeString], css: str) -> tuple[str, list[SafeString]]:
    """The column's classes and cells. Numbers line up on the decimal mark; phones skip an empty column."""
    texts = [_TAG.sub("", each) for each in contents]
    if all(each in ("", NOTHING) for each in contents) and "minor" not in css:
        css = f"{css} minor".strip()
    paddings = _paddings(texts) if "num" in css else [""] * len(texts)
    cells = []
    for content, text, padding in zip(contents, texts, paddings, strict=True):
        classes = f"{css} nowrap".strip() if _UNBROKEN.fullmatch(text) else css
        attributes = {"class": classes, "data-pad": padding}
        present = format_html_join("", ' {}="{}"', (each for each in attributes.items() if each[1]))
        cells.append(format_html("<td{}>{}</td>", present, content))
    return css, cells


def _paddings(texts: Sequence[str]) -> list[str]:
    """For each number, the decimals that it lacks beside the longest; none if the column holds other text."""
    mark = formats.get_format("DECIMAL_SEPARATOR")
    if not all(re.fullmatch(rf"[-+−\d\s.,{NOTHING}]*", text) for text in texts):
        return [""] * len(texts)
    lengths = [len("".join(text.partition(mark)[1:])) for text in texts]
    longest = mark.ljust(max(lengths, default=0), "0") if any(lengths) else ""
    return [
        longest[length:] if text[-1:].isdigit() else "" for text, length in zip(texts, lengths, strict=True)
    ]
