"""Importing what lies in the inbox. Each file is all or nothing, and one that fails stops no other."""

import hashlib
import logging
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from django.db import Error as DatabaseError

from audit.trail.services import action, record
from core import clock
from core.access import Actor, Permission, require
from core.errors import InvalidInput, KaseriskError
from core.i18n import Message, msg
from marketdata.calendar.queries import trading_calendar
from marketdata.importing.declaring import import_kind
from marketdata.importing.models import Import
from marketdata.importing.services import import_bytes, preview_bytes, upload
from marketdata.inbox import folders
from marketdata.inbox.events import TAKEN
from marketdata.inbox.models import Arrival, Outcome
from marketdata.reading import UnreadableFile, load_file

logger = logging.getLogger(__name__)

MORNING_ENDS = 12  # an earlier file without rows cannot be about today's trading, so it is yesterday's
_NO_ROWS = msg("The file has a header but no rows of data.")
_NEVER_EMPTY = ("prices",)


def collect(actor: Actor) -> Iterator[tuple[Arrival, Path]]:
    """Take each file that is ready, and give its record and where it now lies."""
    require(actor, Permission.EDIT_MARKET_DATA)
    with folders.only_collector():
        folders.make_folders()
        for file in folders.ready():
            if path := folders.take(file):
                arrival = Arrival(kind=file.kind, name=folders.printable(path.name), day=_day())
                details = _import(actor, arrival, path)
                _record(actor, arrival)
                report = _report(arrival, details)
                failed = arrival.outcome == Outcome.FAILED
                yield arrival, folders.put_away(path, arrival.at.date(), report, failed=failed)


def _day() -> date:
    return trading_calendar().on_or_before(clock.today())


def _import(actor: Actor, arrival: Arrival, path: Path) -> list[object]:
    """Fill in the arrival, and give the further lines of its report."""
    if path.is_symlink() or not path.is_file():
        return _end(arrival, Outcome.FAILED, msg("This is a link or a device, and only files are imported."))
    try:
        data = load_file(path)
    except InvalidInput as error:
        return _end(arrival, Outcome.FAILED, error.message)
    arrival.sha256 = hashlib.sha256(data).hexdigest()
    try:
        return _repeated(arrival, data) if _seen(arrival) else _import_new(actor, arrival, data)
    except InvalidInput as error:
        return _unreadable(actor, arrival, data, error)
    except (KaseriskError, DatabaseError):  # not the file's fault: it stays, and is taken again
        raise
    except Exception:  # or this file would stop every later one for ever
        logger.exception("The inbox could not import %s.", arrival)
        return _end(arrival, Outcome.FAILED, msg("An unexpected error stopped the import. It is in the log."))


def _seen(arrival: Arrival) -> bool:
    """Whether these very bytes have been taken in before. If they were imported, `entry` is set."""
    imports = Import.objects.filter(kind=arrival.kind, file=arrival.sha256, imported_at__isnull=False)
    arrival.entry = imports.defer("report", "days").order_by("pk").last()
    same = Arrival.objects.filter(kind=arrival.kind, sha256=arrival.sha256, outcome=Outcome.NOTHING_NEW)
    return arrival.entry is not None or same.exists()


def _repeated(arrival: Arrival, data: bytes) -> list[object]:
    """Importing an old file again could take back a later correction, so a person must choose to."""
    if any(preview_bytes(arrival.kind, data).changes):
        arrival.entry = None
        summary = msg(
            "The same file came before, and its data has been changed or undone since. It was not imported "
            "again. If it is right, import it by hand."
        )
        return _end(arrival, Outcome.FAILED, summary)
    return _end(arrival, Outcome.REPEATED, msg("The same file came before, so it was not imported again."))


def _import_new(actor: Actor, arrival: Arrival, data: bytes) -> list[object]:
    entry = import_bytes(actor, arrival.kind, arrival.name, data)
    if entry.pk:
        arrival.entry = entry
        _end(arrival, Outcome.IMPORTED, msg("Imported as number %(number)s.", number=entry.pk))
    else:
        _end(arrival, Outcome.NOTHING_NEW, msg("The file holds nothing new, so nothing was changed."))
    counts = {"new": entry.new, "changed": entry.changed, "unchanged": entry.unchanged}
    lines: list[object] = [msg("%(new)s new, %(changed)s changed, %(unchanged)s unchanged.", **counts)]
    if entry.first_day:
        lines.append(
            msg("Days: %(first_day)s to %(last_day)s.", first_day=entry.first_day, last_day=entry.last_day)
        )
    return [*lines, *map(Message.from_json, entry.report["warnings"])]


def _unreadable(actor: Actor, arrival: Arrival, data: bytes, error: InvalidInput) -> list[object]:
    """A day without repos is a header alone. Any other fault gets a preview, where staff can mend it."""
    if error.message == _NO_ROWS and arrival.kind not in _NEVER_EMPTY:
        if arrival.at.hour < MORNING_ENDS:
            arrival.day = trading_calendar().previous(arrival.at.date())
        return _end(arrival, Outcome.EMPTY, _NO_ROWS)
    arrival.entry = upload(actor, arrival.kind, arrival.name, data)
    count = error.count if isinstance(error, UnreadableFile) else 1
    _end(arrival, Outcome.FAILED, msg("Nothing was imported. Problems found: %(count)s.", count=count))
    return [error]


def _end(arrival: Arrival, outcome: Outcome, summary: Message) -> list[object]:
    arrival.outcome, arrival.summary = outcome, summary.to_json()
    return []


@action(Permission.EDIT_MARKET_DATA)
def _record(actor: Actor, arrival: Arrival) -> None:
    arrival.at = clock.now()
    arrival.save()
    after = {"kind": arrival.kind, "sha256": arrival.sha256, "import": arrival.entry_id}
    params = {"name": str(arrival), "outcome": str(arrival.outcome)}
    record(actor, TAKEN, subject=f"inbox {arrival.pk}", after=after, params=params)


def _report(arrival: Arrival, details: list[object]) -> str:
    heading = f"{arrival.name} · {import_kind(arrival.kind).label} · {arrival.at:%Y-%m-%d %H:%M:%S}"
    checksum = [f"SHA-256 {arrival.sha256}"] if arrival.sha256 else []
    return "\n".join(map(str, [heading, *checksum, "", Message.from_json(arrival.summary), *details, ""]))
