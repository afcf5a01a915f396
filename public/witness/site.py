"""A site's public routes, as an outsider reads them."""

import json
import time
from http import HTTPStatus
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit
from urllib.request import Request, urlopen

from core.errors import InvalidInput, KaseriskError
from core.i18n import msg

TIMEOUT_SECONDS = 120
MOST_BYTES = 512 * 2**20
MOST_WAITS, WAIT_SECONDS = 6, 15
PAGE_SIZE = 5000


class Fault(KaseriskError):
    """The site fails a check, or cannot be checked."""


class Site:
    def __init__(self, url: str) -> None:
        try:
            parts = urlsplit(url)
            sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            sound = False
        if not sound or parts.query or parts.fragment:
            raise InvalidInput(
                msg("“%(value)s” is not a site's address, such as https://risk.example.org.", value=url)
            )
        self.url = url.rstrip("/")

    def get(self, path: str) -> bytes:
        """A site that asks for fewer requests is waited for."""
        for _ in range(MOST_WAITS):
            status, content = self.fetch(path)
            if status != HTTPStatus.TOO_MANY_REQUESTS:
                break
            time.sleep(WAIT_SECONDS)
        if status != HTTPStatus.OK:
            raise Fault(
                msg("%(path)s answers with the status %(number)s.", path=self.url + path, number=status)
            )
        return content

    def fetch(self, path: str) -> tuple[int, bytes]:
        request = Request(self.url + path, headers={"User-Agent": "kaserisk witness"})
        try:
            with urlopen(request, timeout=TIMEOUT_SECONDS) as response:
                content = response.read(MOST_BYTES + 1)
        except HTTPError as error:
            return error.code, b""
        except (OSError, HTTPException, ValueError) as error:
            cause = getattr(error, "reason", error)
            raise Fault(msg("Cannot read %(path)s: %(cause)s.", path=self.url + path, cause=cause)) from None
        return (
            (HTTPStatus.REQUEST_ENTITY_TOO_LARGE, b"")
            if len(content) > MOST_BYTES
            else (HTTPStatus.OK, content)
        )

    def text(self, path: str) -> str:
        return self.get(path).decode()

    def rows(self, route: str, **query: Any) -> list[dict[str, Any]]:
        """Every page of a list under `/api/v1/public/`. Addresses that the site gives are never followed."""
        rows: list[dict[str, Any]] = []
        query = {**query, "page_size": PAGE_SIZE, "page": 1}
        while True:
            page = json.loads(self.get(f"/api/v1/public/{route}?{urlencode(query)}"))
            rows += page["results"]
            if not (page["next"] and page["results"]) or len(rows) >= page["count"]:
                return rows
            query |= {"page": query["page"] + 1, "version": page["version"]}
