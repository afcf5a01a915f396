"""The inbox on disk: a folder for each kind of file, with `working`, `done` and `failed` inside it."""

import fcntl
import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from itertools import count
from pathlib import Path
from typing import NamedTuple

from django.conf import settings

from core.errors import InvalidInput, Refused
from core.i18n import Message, msg
from marketdata.importing.declaring import IMPORT_KINDS

WORKING, DONE, FAILED = "working", "done", "failed"
UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload", "~")
"""Endings of the names under which programs write a file before they rename it."""
FIRST = ("calendar", "renamings", "issuers", "instruments", "bonds", "futures", "schedules", "splits")
"""The kinds that other files refer to, in the order of importing."""
LONGEST_NAME = 200  # bytes, which leaves room for a number and the report's ending


class Waiting(NamedTuple):
    """A file in the inbox. `age` is the seconds since it last changed."""

    kind: str
    path: Path
    age: float

    @property
    def is_settled(self) -> bool:
        return self.path.parent.name == WORKING or self.age >= settings.INBOX_QUIET_SECONDS


def root() -> Path:
    """The inbox, or an error that says why it cannot be used."""
    if settings.INBOX is None:
        raise InvalidInput(msg("There is no inbox. Set KASERISK_INBOX to a folder."))
    if fault := trouble():
        raise Refused(fault)
    return Path(settings.INBOX)


def trouble() -> Message | None:
    """Why an inbox that is set cannot be used. A missing folder is not made: its disk may not be mounted."""
    if settings.INBOX is None:
        return None
    inbox = Path(settings.INBOX)
    if not os.path.isdir(inbox):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        return msg("The inbox %(path)s is not a folder.", path=str(inbox))
    inner = [inbox / kind / name for kind in IMPORT_KINDS for name in ("", WORKING, DONE, FAILED)]
    for folder in (inbox, *filter(os.path.lexists, inner)):
        if not os.access(folder, os.R_OK | os.W_OK | os.X_OK) or not folder.is_dir():
            return msg(
                "The inbox cannot use %(path)s: it must be a folder that can be written.", path=str(folder)
            )
    return None


def make_folders() -> None:
    """Give every kind its folder, so that senders can see where their files go."""
    inbox = root()
    for kind in IMPORT_KINDS:
        (inbox / kind).mkdir(exist_ok=True)


def waiting() -> list[Waiting]:
    """Every file in a kind's folder, in the order of importing. One that a crash left behind comes first."""
    if settings.INBOX is None or trouble():
        return []
    found, now = [], time.time()
    for kind in [*(name for name in FIRST if name in IMPORT_KINDS), *sorted(set(IMPORT_KINDS) - set(FIRST))]:
        for folder in (Path(settings.INBOX, kind, WORKING), Path(settings.INBOX, kind)):
            found += [Waiting(kind, path, now - changed) for changed, path in sorted(_files(folder, now))]
    return found


def ready() -> list[Waiting]:
    """The files to take now. None overtakes an earlier one that it may refer to and that is being written."""
    files = []
    for each in waiting():
        if each.is_settled:
            files.append(each)
        elif each.kind in FIRST:
            break
    return files


def strays() -> list[str]:
    """The files that lie in no kind's folder, and so will never be taken."""
    if settings.INBOX is None or trouble():
        return []
    inbox, now = Path(settings.INBOX), time.time()
    others = [each for each in inbox.iterdir() if each.name not in IMPORT_KINDS and each.name[0] != "."]
    folders = [inbox, *(each for each in others if each.is_dir())]
    return sorted(
        printable(str(path.relative_to(inbox))) for each in folders for _, path in _files(each, now)
    )


@contextmanager
def only_collector() -> Iterator[None]:
    """Wait until no other process is collecting. The lock ends with the process, however that ends."""
    with (root() / ".lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def take(file: Waiting) -> Path | None:
    """Move the file aside, so that a sender who reuses its name cannot replace it while it is imported.

    None if it has gone, or has been written to again, since it was listed.
    """
    if file.path.parent.name == WORKING:
        return file.path
    target = file.path.parent / WORKING / file.path.name
    target.parent.mkdir(exist_ok=True)
    try:
        now = time.time()
        if now - _changed(file.path.lstat(), now) < settings.INBOX_QUIET_SECONDS:
            return None
        return file.path.rename(target)
    except FileNotFoundError:
        return None


def put_away(path: Path, day: date, report: str, *, failed: bool) -> Path:
    """Move a taken file to the day's done or failed folder, beside its report. Nothing there is replaced."""
    folder = path.parent.parent / (FAILED if failed else DONE) / day.isoformat()
    folder.mkdir(parents=True, exist_ok=True)
    name = Path(printable(path.name).encode()[-LONGEST_NAME:].decode(errors="ignore"))
    names = (name if number == 1 else name.with_stem(f"{name.stem}-{number}") for number in count(1))
    target = next(folder / each for each in names if not os.path.lexists(folder / each))
    target.with_name(f"{target.name}.report.txt").write_text(report, encoding="utf-8")
    return path.rename(target)


def printable(name: str) -> str:
    """A file's name as text that can be stored, whatever encoding its sender used."""
    return "".join(character if character.isprintable() else "_" for character in name)


def _files(folder: Path, now: float) -> Iterator[tuple[float, Path]]:
    with suppress(FileNotFoundError, PermissionError):
        for path in folder.iterdir():
            if not (path.name.startswith((".", "~$")) or path.name.lower().endswith(UNFINISHED)):
                with suppress(FileNotFoundError):
                    if not stat.S_ISDIR((facts := path.lstat()).st_mode):
                        yield _changed(facts, now), path


def _changed(facts: os.stat_result, now: float) -> float:
    """When a file was last written. A sender's clock may be ahead, and then ours decides."""
    return min(facts.st_ctime, now) if facts.st_mtime > now else facts.st_mtime
