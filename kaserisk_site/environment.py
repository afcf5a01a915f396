"""Reading settings from the environment. A senseless value stops start-up and names its variable."""

import os
import re
from datetime import time
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from environ import Env

from core.errors import InvalidInput
from core.i18n import msg

_FLAGS = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(
    ("0", "false", "no", "off", ""), False
)
WRITER_PATIENCE_SECONDS = 120  # how long a vote on SQLite waits for an import to commit


def open_home() -> Path:
    """The home folder. Its `kaserisk.env` supplies the variables that the environment does not."""
    home = Path(text("KASERISK_HOME", "~/.kaserisk")).expanduser().absolute()
    if os.access(home / "kaserisk.env", os.R_OK):
        Env.read_env(home / "kaserisk.env")
    return home


def content(path: Path) -> str:
    """A file's text; nothing if it cannot be read."""
    return path.read_text(encoding="utf-8").strip() if os.access(path, os.R_OK) else ""


def text(name: str, default: str = "") -> str:
    """A variable that is empty counts as not set."""
    return os.environ.get(name, "").strip() or default


def folder(name: str) -> Path | None:
    return Path(text(name)).expanduser().absolute() if text(name) else None


def required(name: str) -> str:
    if not text(name):
        raise InvalidInput(msg("%(name)s must be set.", name=name))
    return text(name)


def words(name: str, default: str = "") -> list[str]:
    return text(name, default).replace(",", " ").split()


def choice(name: str, allowed: list[str]) -> str:
    """One of `allowed`, in any case; the first by default."""
    for value in allowed:
        if value.lower() == text(name, allowed[0]).lower():
            return value
    raise _wrong(name, " | ".join(allowed))


def flag(name: str) -> bool:
    if text(name).lower() not in _FLAGS:
        raise _wrong(name, "yes | no")
    return _FLAGS[text(name).lower()]


def count(name: str, default: int, least: int = 1) -> int:
    value = text(name, str(default))
    if not value.isdecimal() or int(value) < least:
        raise _wrong(name, f"{least}, {least + 1}, {least + 2}, …")
    return int(value)


def years(name: str, default: str) -> list[float]:
    """Positive numbers, in ascending order."""
    if not all(re.fullmatch(r"\d+(\.\d+)?", word) and float(word) for word in words(name, default)):
        raise _wrong(name, default)
    return sorted({float(word) for word in words(name, default)})


def time_of_day(name: str, default: str) -> time:
    if not re.fullmatch(r"([01]\d|2[0-3]):[0-5]\d", text(name, default)):
        raise _wrong(name, default)
    return time.fromisoformat(text(name, default))


def url(name: str, *schemes: str) -> str:
    """A URL with one of `schemes`, or nothing. It may hold a password, so an error does not quote it."""
    try:
        parts = urlsplit(text(name))
        sound = parts.scheme in schemes and parts.port != 0
    except ValueError:
        sound = False
    if text(name) and not sound:
        raise InvalidInput(
            msg("%(name)s must be an address that starts with %(scheme)s://.", name=name, scheme=schemes[0])
        )
    return text(name)


def redis(name: str) -> str:
    """Redis's URL. Over TLS, the certificate and its name are checked unless the URL itself says not to."""
    parts = urlsplit(url(name, "redis", "rediss"))
    if parts.scheme != "rediss":
        return text(name)
    query = dict(parse_qsl(parts.query))
    checks = query.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if checks not in ("required", "optional", "none"):
        raise InvalidInput(msg("In %(name)s, ssl_cert_reqs must be required or none.", name=name))
    query = {"ssl_check_hostname": str(checks != "none").lower(), **query, "ssl_cert_reqs": checks}
    return parts._replace(query=urlencode(query)).geturl()


def address(name: str) -> str:
    """A site's scheme and host, with no path."""
    value = url(name, "https", "http").rstrip("/")
    if value and (urlsplit(value).path or not urlsplit(value).hostname):
        raise _wrong(name, "https://risk.example.org")
    return value


def hosts(site: str) -> list[str]:
    return [urlsplit(site).hostname or ""] if site else []


def database(name: str, default_file: Path) -> dict[str, Any]:
    """PostgreSQL, or SQLite set up so that readers never wait and writers take turns."""
    given = url(name, "postgresql", "postgres", "sqlite")
    config: dict[str, Any] = (
        Env.db_url_config(given) if given else {"ENGINE": "django.db.backends.sqlite3", "NAME": default_file}
    )
    if config["ENGINE"].endswith("sqlite3"):
        options = {
            "transaction_mode": "IMMEDIATE",
            "timeout": WRITER_PATIENCE_SECONDS,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-65536; "
            "PRAGMA journal_size_limit=67108864",
        }
    else:
        options = {"connect_timeout": 5, **config.get("OPTIONS", {})}
        options.pop("isolation_level", None)  # operations/database.py pins it
    return {**config, "OPTIONS": options, "CONN_MAX_AGE": 300, "CONN_HEALTH_CHECKS": True}


def mail(name: str, outbox: Path) -> dict[str, Any]:
    """Django's e-mail settings. With no server, messages are written to `outbox`."""
    if given := url(name, "smtp+tls", "smtp+ssl", "smtp"):
        return Env.email_url_config(given)
    return {"EMAIL_BACKEND": "django.core.mail.backends.filebased.EmailBackend", "EMAIL_FILE_PATH": outbox}


def _wrong(name: str, expected: str) -> InvalidInput:
    return InvalidInput(
        msg("%(name)s is “%(value)s”. Expected: %(expected)s", name=name, value=text(name), expected=expected)
    )
