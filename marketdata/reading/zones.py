"""The time zone that a header names: `Time (UTC)`, `time_utc`, `Время, МСК`, `Time (Europe/London)`."""

import re
from contextlib import suppress
from datetime import UTC, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from core.clock import ALMATY

_PLACES = {
    ALMATY.key: "almaty astana almt алматы астана астане астаны local местное",
    "Europe/Moscow": "msk moscow мск москва москве москвы московское",
    "Europe/London": "london лондон",
    "America/New_York": "et ny",
}
_KEYS = {word: key for key, words in _PLACES.items() for word in words.split()}
# Each of these stands for several zones, or is used both with and without summer time.
_UNCLEAR = "est|edt|cst|cdt|ct|pst|pdt|bst|cet|cest|eet|eest|ist|ast|jst|hkt|sgt"
_OFFSET = r"[-+−] ?[0-9]{1,2}(?::?[0-9]{2})?"
_ZONE = re.compile(
    r"(?<![^\W_])(?:"
    r"(?P<key>(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US)/[A-Za-z_/-]+)"
    rf"|(?:utc|gmt) ?(?P<offset>{_OFFSET})?|(?<=\()(?:z|(?P<bare>{_OFFSET}))(?=\))"
    rf"|(?P<word>{'|'.join([*_KEYS, _UNCLEAR])})(?P<shifted> ?{_OFFSET})?"
    r")(?![^\W_])",
    re.IGNORECASE,
)
_JOINED = re.compile(r"(?<=[a-z])(?=UTC|Utc|GMT|Gmt|MSK|Msk)")
_FILLERS = re.compile(r"\b(?:in|по|времени|уақытымен)\b", re.IGNORECASE)


class Named(NamedTuple):
    """A zone as it is `written`, and the `rest` of the text. `zone` is None if the name is unclear."""

    written: str
    zone: tzinfo | None
    rest: str


@lru_cache(maxsize=4096)
def named_zone(text: str) -> Named | None:
    """The zone that `text` names, if it names one."""
    text = _JOINED.sub(" ", text)
    if not (found := list(_ZONE.finditer(text))):
        return None
    best = next((each for each in found if each["offset"] or each["bare"]), found[0])
    return Named(best[0].strip(), _zone(best), _FILLERS.sub("", _ZONE.sub("", text)))


def offset_zone(text: str) -> timezone:
    """The zone of `Z`, `UTC`, `+05:00` or `GMT-3`."""
    offset = text.upper().lstrip("ZUTCGM").replace(":", "").replace(" ", "")
    if not offset:
        return UTC
    hours, minutes = (offset[1:-2], offset[-2:]) if len(offset) > 3 else (offset[1:], "0")
    return timezone(timedelta(hours=int(hours), minutes=int(minutes)) * (1 if offset[0] == "+" else -1))


def _zone(found: re.Match[str]) -> tzinfo | None:
    with suppress(ValueError, OSError, ZoneInfoNotFoundError):
        if found["key"]:
            return ZoneInfo(found["key"])
        if not found["word"]:
            return offset_zone(found["offset"] or found["bare"] or "")
        if not found["shifted"] and (key := _KEYS.get(found["word"].lower())):
            return ZoneInfo(key)
    return None
