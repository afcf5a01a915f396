"""Importing a file: at once with `import_bytes`, or by `upload`, a preview and `confirm`.

Reading and comparing happen outside any transaction. The write is one transaction, in which only other
changes to market data wait for the rows. It commits if the comparison still holds, and else starts again.
"""

from collections.abc import Callable
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import Any

from audit.jobs.services import enqueue
from audit.trail.services import action, record, record_refusal
from audit.trail.transactions import hold, take_turn
from audit.writers.locks import Lock
from core import clock
from core.access import Actor, require, user_of
from core.errors import Forbidden, InvalidInput, Refused, Stale
from core.i18n import msg
from marketdata.importing import events, files
from marketdata.importing.declaring import ImportKind, import_kind, notify
from marketdata.importing.freshness import FreshPlan, Overtaken
from marketdata.importing.models import Import, RememberedColumn, SourceFile
from marketdata.importing.planning import Plan, make_plan, read
from marketdata.importing.writing import write
from marketdata.reading import ReadOptions, Table, UnreadableFile
from marketdata.reading.limits import check_size
from marketdata.reading.problems import unreadable

State = Import.State
CHECK_JOB, WRITE_JOB = "import.check", "import.write"
OPEN_STATES = (State.CHECKING, State.INVALID, State.READY, State.NOTHING_NEW, State.WRITING)

ATTEMPTS_BESIDE_OTHERS = 3

STALE = msg("The data changed after this preview was made, so nothing was imported. Check the new preview.")


def preview_bytes(kind: str, data: bytes, options: ReadOptions | None = None) -> Plan:
    """What importing the file would do. Nothing is stored."""
    declared = import_kind(kind)
    return make_plan(declared, read(declared, data, options))


def import_bytes(
    actor: Actor, kind: str, name: str, data: bytes, options: ReadOptions | None = None
) -> Import:
    """Check a file and write it, all or nothing. With nothing new, the record returned is not saved."""
    declared = _permitted(actor, kind)
    fresh = FreshPlan(declared, read(declared, data, options))
    if not fresh.plan:
        return _describe(_new_record(actor, declared, name, options), fresh.plan, State.NOTHING_NEW)
    file = files.packed(data)
    return _until_it_holds(
        lambda alone: _write_at_once(actor, _new_record(actor, declared, name, options), file, fresh, alone)
    )


def upload(actor: Actor, kind: str, name: str, data: bytes, options: ReadOptions | None = None) -> Import:
    """Keep a file and queue the job that makes its preview."""
    declared = _permitted(actor, kind)
    check_size(len(data))
    return _receive(actor, _new_record(actor, declared, name, options), files.packed(data))


@action()
def check_again(actor: Actor, import_id: int, options: ReadOptions | None = None) -> Import:
    """Make a new preview, with other reading options if they are given."""
    entry = _at_rest(actor, import_id)
    if options is not None:
        entry.options = options.to_json()
    return _queue(actor, entry, State.CHECKING, CHECK_JOB)


@action()
def confirm(actor: Actor, import_id: int, fingerprint: str) -> Import:
    """Queue the job that writes the file. `fingerprint` is that of the preview that the person saw."""
    entry = _at_rest(actor, import_id)
    if entry.state != State.READY:
        raise Refused(msg("Only a file whose preview shows changes and no errors can be imported."))
    if fingerprint != entry.fingerprint:
        raise Stale(STALE)
    return _queue(actor, entry, State.WRITING, WRITE_JOB)


@action()
def discard(actor: Actor, import_id: int) -> Import:
    """Give up a file that has not been imported."""
    entry = _at_rest(actor, import_id)
    entry.state = State.DISCARDED
    entry.save()
    record(actor, events.DISCARDED, subject=subject_of(entry), params={"name": entry.name})
    return entry


def run_check(actor: Actor, import_id: int) -> None:
    """The work of the preview's job. Safe to run twice."""
    entry = Import.objects.get(pk=import_id)
    if entry.state == State.CHECKING:
        try:
            plan = make_plan(import_kind(entry.kind), _table_of(entry))
        except InvalidInput as error:
            _save_outcome(actor, _describe_error(entry, error), State.CHECKING)
        else:
            _save_outcome(actor, _previewed(entry, plan), State.CHECKING)


def run_write(actor: Actor, import_id: int) -> None:
    """The work of the confirmed import's job. Safe to run twice. A stale preview is renewed and refused."""
    entry = Import.objects.get(pk=import_id)
    if entry.state != State.WRITING:
        return
    try:
        fresh = FreshPlan(import_kind(entry.kind), _table_of(entry))
        checked = (fresh.plan, fresh.plan.fingerprint())
        _until_it_holds(lambda alone: _write_confirmed(actor, import_id, checked, fresh, alone))
    except InvalidInput as error:
        _save_outcome(actor, _describe_error(Import.objects.get(pk=import_id), error), State.WRITING)
        if import_kind(entry.kind).confidential:  # more people can read a job's failure than the file
            raise InvalidInput(msg("The file has errors. Its preview lists them.")) from None
        raise
    except Stale:
        entry = _previewed(Import.objects.get(pk=import_id), fresh.current())
        entry.report["stale"] = True
        _save_outcome(actor, entry, State.WRITING)
        raise


def store(actor: Actor, entry: Import, plan: Plan) -> None:
    """Save the record and write the plan's rows, in the transaction of an action that records the event."""
    hold(Lock.MARKET_DATA)
    _describe(entry, plan, State.DONE).save()
    for changes in filter(None, plan.changes):
        write(changes, entry)
    take_turn()
    entry.imported_at = clock.now()
    if plan.kind.write:
        entry.new, notes = plan.kind.write(actor, plan.table)
        entry.report["warnings"] += [note.to_json() for note in notes]
        entry.unchanged = max(len(plan.table) - entry.new - entry.changed, 0)
    entry.save(update_fields=["imported_at", "new", "unchanged", "report"])


def get_import(import_id: int) -> Import:
    entry = Import.objects.filter(pk=import_id).first()
    if entry is None:
        raise InvalidInput(msg("There is no import number %(number)s.", number=import_id))
    return entry


def subject_of(entry: Import) -> str:
    """How the audit trail names an import."""
    return f"import {entry.pk}"


def _permitted(actor: Actor, kind: str) -> ImportKind:
    """The kind, once the actor's role is checked: before the file costs any work."""
    declared = import_kind(kind)
    try:
        require(actor, declared.permission)
    except Forbidden as error:
        record_refusal(actor, f"{__package__}.{declared.name}", error)
        raise
    return declared


def _until_it_holds(attempt: Callable[[bool], Import]) -> Import:
    """An import that is overtaken again and again finally writes alone, while everybody waits."""
    for _ in range(ATTEMPTS_BESIDE_OTHERS):
        with suppress(Overtaken):
            return attempt(False)
    return attempt(True)


def _new_record(actor: Actor, kind: ImportKind, name: str, options: ReadOptions | None) -> Import:
    shown = "".join(filter(str.isprintable, PureWindowsPath(name).name))[-255:] or kind.name
    stored = options.to_json() if options else {}
    return Import(kind=kind.name, name=shown, options=stored, uploaded_by=user_of(actor))


def _table_of(entry: Import) -> Table:
    return read(import_kind(entry.kind), files.original(entry.file_id), ReadOptions(**entry.options))


def _at_rest(actor: Actor, import_id: int) -> Import:
    """An import that is still open, and that no job is working on."""
    entry = get_import(import_id)
    require(actor, import_kind(entry.kind).permission)
    if entry.state not in OPEN_STATES:
        raise Refused(msg("This file has already been imported or discarded."))
    if entry.in_progress:
        raise Refused(msg("This file is being worked on. Wait for that to finish."))
    return entry


def _queue(actor: Actor, entry: Import, state: str, job: str) -> Import:
    entry.state, entry.job = state, enqueue(actor, job, {"import_id": entry.pk})
    entry.save()
    return entry


def _describe(entry: Import, plan: Plan, state: str) -> Import:
    for name, value in {**plan.summary(), "state": state}.items():
        setattr(entry, name, value)
    return entry


def _previewed(entry: Import, plan: Plan) -> Import:
    entry.fingerprint = plan.fingerprint()
    return _describe(entry, plan, State.READY if plan else State.NOTHING_NEW)


def _describe_error(entry: Import, error: InvalidInput) -> Import:
    if not isinstance(error, UnreadableFile):
        message = msg("%(reason)s", reason=error.message)
        error = unreadable(message)
    entry.state, entry.fingerprint = State.INVALID, ""
    entry.new = entry.changed = entry.unchanged = entry.removed = 0
    entry.report = {
        "problems": [problem.to_json() for problem in error.problems],
        "problem_count": error.count,
        "headers": error.headers,
        "missing": error.missing,
    }
    return entry


@action(bulk=Lock.FILES)
def _receive(actor: Actor, entry: Import, file: SourceFile) -> Import:
    entry.file = files.keep(file)
    take_turn()
    entry.save()
    record(
        actor, events.UPLOADED, subject=subject_of(entry), after=_facts(entry), params={"name": entry.name}
    )
    return _queue(actor, entry, State.CHECKING, CHECK_JOB)


@action()
def _save_outcome(actor: Actor, entry: Import, expected: str) -> None:
    if Import.objects.filter(pk=entry.pk, state=expected).exists():
        entry.save()


@action(bulk=Lock.MARKET_DATA)
def _write_at_once(actor: Actor, entry: Import, file: SourceFile, fresh: FreshPlan, alone: bool) -> Import:
    if not (plan := fresh.to_write(alone=alone)):
        return _describe(entry, plan, State.NOTHING_NEW)
    entry.file = files.keep(file)
    return _apply(actor, entry, plan)


@action(bulk=Lock.MARKET_DATA)
def _write_confirmed(
    actor: Actor, import_id: int, checked: tuple[Plan, str], fresh: FreshPlan, alone: bool
) -> Import:
    entry, (plan, fingerprint) = Import.objects.get(pk=import_id), checked
    require(actor, plan.kind.permission)
    if entry.state != State.WRITING:
        return entry
    latest = fresh.to_write(alone=alone)
    if (fingerprint if latest is plan else latest.fingerprint()) != entry.fingerprint:
        raise Stale(STALE)
    _remember_columns(entry, latest.table)
    return _apply(actor, entry, latest)


def _apply(actor: Actor, entry: Import, plan: Plan) -> Import:
    store(actor, entry, plan)
    require(actor, plan.kind.permission)
    counts = {"new": entry.new, "changed": entry.changed, "removed": entry.removed}
    params = {"name": entry.name, "kind": entry.kind, **counts}
    record(actor, events.IMPORTED, subject=subject_of(entry), after=_facts(entry) | counts, params=params)
    notify(actor, entry)
    return entry


def _remember_columns(entry: Import, table: Table) -> None:
    remembered = RememberedColumn.objects.filter(kind=entry.kind)
    for column, header in entry.options.get("mapping", {}).items():
        remembered.filter(column=column, header__in=table.headers).delete()
        if header in table.headers:
            RememberedColumn.objects.update_or_create(
                kind=entry.kind, header=header, defaults={"column": column}
            )


def _facts(entry: Import) -> dict[str, Any]:
    return {"kind": entry.kind, "sha256": entry.file_id, "options": entry.options}
