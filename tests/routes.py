"""The site's routes, and a crawler that follows its links."""

import html
import io
import re
from typing import NamedTuple
from urllib.parse import parse_qsl, urldefrag, urljoin, urlsplit
from zipfile import ZipFile

from django.urls import URLResolver, get_resolver, resolve

from core.access import Rule, rule_of

SAMPLES = {"int": "999999", "uuid": "00000000-0000-0000-0000-000000000000", "day": "2024-03-01"}


class Route(NamedTuple):
    address: str
    rule: Rule | None
    is_api: bool


def routes(patterns=None, prefix="/"):
    """Each route, with values in its address that name nothing."""
    for each in get_resolver().url_patterns if patterns is None else patterns:
        address = prefix + re.sub(
            r"<(?:(\w+):)?\w+>", lambda part: SAMPLES.get(part[1], "none"), str(each.pattern)
        )
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, address)
        else:
            yield Route(address, rule_of(each.callback), hasattr(each.callback, "cls"))


def text_of(response):
    """A page or file as text; of a workbook or document, its content without its dates of making."""
    content = response.getvalue()
    if content.startswith(b"PK"):
        with ZipFile(io.BytesIO(content)) as files:
            content = b"".join(files.read(name) for name in files.namelist() if "docProps" not in name)
    return content.decode(errors="replace")


def crawl(client, addresses, follow):
    """The responses to `addresses` and to links that pass `follow`, one for each route and format."""
    waiting, seen, responses = list(addresses), set(), {}
    for address in waiting:
        response = responses[address] = client.get(address)
        assert response.status_code < 500, address
        page = response.text if "html" in response.get("Content-Type", "") else ""
        for link in re.findall(r'<a [^>]*href="([/?][^"]*)"', page):
            target = urldefrag(urljoin(address, html.unescape(link))).url
            parts = urlsplit(target)
            formats = [pair for pair in parse_qsl(parts.query) if pair[0].endswith("format")]
            kind = (resolve(parts.path).route, *formats)
            if follow(target) and kind not in seen:
                seen.add(kind)
                waiting += [target] * (target not in waiting)
    return responses
