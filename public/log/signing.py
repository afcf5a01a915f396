"""The signing key, and the record of what it has signed. Neither is in the database."""

import logging
import os
import secrets
from hashlib import sha256
from pathlib import Path
from urllib.parse import urlsplit

from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings

from public.log.models import LogEntry
from public.log.notes import Signer

logger = logging.getLogger(__name__)


def signer(origin: str) -> Signer:
    """The installation's one key, under the name `origin`."""
    secret = settings.LOG_SECRET or settings.SECRET_KEY
    return Signer(origin, HKDF(SHA256(), 32, None, b"kaserisk public log").derive(secret.encode()))


def new_origin() -> str:
    """A name that no log has had. It is random, because a restored database has forgotten the later ones."""
    return f"{urlsplit(settings.PUBLIC_URL).hostname or 'kaserisk'}/log/{secrets.token_hex(6)}"


def remember(entry: LogEntry, origin: str) -> None:
    """Note a committed checkpoint in the home folder, so that a database put back by any means is noticed."""
    path = _latest_signed(origin)
    draft = path.with_suffix(f".{os.getpid()}-{entry.index}")
    try:
        path.parent.mkdir(exist_ok=True)
        draft.write_text(entry.checkpoint, encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        logger.warning("The log's checkpoint could not be written to %s: %s", path, error.strerror)


def has_lost_entries(origin: str) -> bool:
    """Whether this machine has signed a checkpoint of `origin` that the database does not hold."""
    try:
        note = _latest_signed(origin).read_text(encoding="utf-8")
        index = int(note.split("\n")[1]) - 1
    except (OSError, IndexError, ValueError):
        return False
    return not LogEntry.objects.filter(index=index, checkpoint=note).exists()


def _latest_signed(origin: str) -> Path:
    return settings.KASERISK_HOME / "checkpoints" / sha256(origin.encode()).hexdigest()[:16]
