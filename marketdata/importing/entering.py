"""Changes typed into a form or sent to the API.

Each becomes an import of one row, so it meets the same checks as a file, keeps the earlier value, tells the
same listeners, and can be undone.
"""

import csv
import io
from collections.abc import Mapping
from typing import Any

from audit.trail.services import action, record
from audit.trail.transactions import hold
from audit.writers.locks import Lock
from core import clock
from core.access import Actor, require, user_of
from core.errors import InvalidInput, required_reason
from core.exports import as_text
from core.i18n import Message, msg
from marketdata.importing import cells, events, files
from marketdata.importing.declaring import import_kind, notify
from marketdata.importing.models import Import
from marketdata.importing.planning import make_plan, read
from marketdata.importing.services import store
from marketdata.reading import Problem, ReadOptions, UnreadableFile


@action()
def enter(actor: Actor, kind: str, values: Mapping[str, Any], *, subject: str, reason: str = "") -> None:
    """Import one row, given by the kind's columns. Columns that are left out keep their stored values."""
    declared = import_kind(kind)
    require(actor, declared.permission)
    hold(Lock.MARKET_DATA)
    data, options = _as_file(values), ReadOptions(encoding="utf-8", decimal="point")
    if unknown := values.keys() - declared.layout.names:
        raise InvalidInput(msg("There is no field “%(name)s”.", name=min(unknown)))
    try:
        plan = make_plan(declared, read(declared, data, options))
    except UnreadableFile as error:
        problems = [Problem(None, "", "", _without_row(problem)) for problem in error.problems]
        raise UnreadableFile(problems) from None
    if plan:
        entry = _new_record(actor, kind, data)
        store(actor, entry, plan)
        before = {name: text for each in entry.report["changes"] for name, text in each["before"].items()}
        after = {name: as_text(value) for name, value in values.items()}
        record(
            actor,
            events.ENTERED,
            subject=subject,
            before=before or None,
            after=after,
            reason=reason,
            params={"kind": declared.label, "import": entry.pk},
        )
        notify(actor, entry)


@action()
def remove(actor: Actor, kind: str, row: Any, reason: str) -> None:
    """Remove one dated row that nothing refers to, keeping its values as a correction."""
    declared = import_kind(kind)
    require(actor, declared.permission)
    required_reason(reason)
    hold(Lock.MARKET_DATA)
    codes, table, key = cells.Codes(), row._meta.label_lower, str(row)
    before = {
        name: as_text(codes.readable(field, getattr(row, field.attname)))
        for name, field in cells.fields_of(type(row)).items()
    }
    entry = _new_record(actor, kind, _as_file(before))
    entry.state, entry.imported_at, entry.removed, entry.tables = Import.State.DONE, clock.now(), 1, [table]
    entry.first_day = entry.last_day = row.date
    entry.days = [row.date.isoformat()]
    entry.save()
    entry.corrections.create(
        table=table, row_id=row.pk, key=key, before=before, after={}, earlier_source_id=row.source_id
    )
    row.delete()
    params = {"kind": declared.label, "import": entry.pk}
    record(actor, events.REMOVED, subject=key, before=before, reason=reason, params=params)
    notify(actor, entry)


def _new_record(actor: Actor, kind: str, data: bytes) -> Import:
    return Import(kind=kind, file=files.keep(files.packed(data)), uploaded_by=user_of(actor))


def _as_file(values: Mapping[str, Any]) -> bytes:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([values.keys(), map(as_text, values.values())])
    return text.getvalue().encode()


def _without_row(problem: Problem) -> Message:
    if not problem.column:
        return problem.message
    where = f"{problem.column} “{problem.value}”" if problem.value else problem.column
    return msg("%(field)s: %(problem)s", field=where, problem=problem.message)
