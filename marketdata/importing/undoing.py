"""Taking back an import: its new rows go, and the values that it replaced return."""

from typing import Any

from django.apps import apps
from django.db import IntegrityError, models
from django.db.models import ProtectedError, RestrictedError

from audit.trail.services import action, record
from audit.trail.transactions import take_turn
from audit.writers.locks import Lock
from core import clock
from core.access import Actor, require
from core.bulk import batches
from core.errors import Refused, required_reason
from core.i18n import msg
from marketdata.importing import cells, events
from marketdata.importing.declaring import import_kind, notify
from marketdata.importing.models import Correction, Import
from marketdata.importing.services import get_import, subject_of

IN_USE = msg("This import cannot be undone: other records now refer to what it added.")


def can_undo(entry: Import) -> bool:
    """Whether the import is of a kind whose rows can be told from all others."""
    return (
        entry.state == Import.State.DONE
        and import_kind(entry.kind).write is None
        and all(cells.has_source(apps.get_model(label)) for label in entry.tables)
    )


@action(bulk=Lock.MARKET_DATA)
def undo(actor: Actor, import_id: int, reason: str) -> Import:
    """Undo an import. Runs keep their own inputs, so what was calculated from it can still be replayed."""
    entry = get_import(import_id)
    require(actor, import_kind(entry.kind).permission)
    required_reason(reason)
    if not can_undo(entry):
        raise Refused(msg("This import cannot be undone. Import a corrected file instead."))
    later = Correction.objects.filter(earlier_source=entry, source__state=Import.State.DONE).order_by(
        "source"
    )
    if correction := later.last():
        raise Refused(
            msg(
                "Import %(number)s has changed the same rows since. Undo that first.",
                number=correction.source_id,
            )
        )
    for label in dict.fromkeys(reversed(entry.tables)):
        _take_back(apps.get_model(label), entry)
    try:
        take_turn()
    except IntegrityError as error:  # somebody referred to a row while it was being removed
        raise Refused(IN_USE) from error
    entry.state, entry.undone_at = Import.State.UNDONE, clock.now()
    entry.save()
    record(actor, events.UNDONE, subject=subject_of(entry), reason=reason, params={"number": entry.pk})
    notify(actor, entry)
    return entry


def _take_back(model: Any, entry: Import) -> None:
    fields, codes = cells.fields_of(model), cells.Codes()
    ours = model._default_manager.filter(source=entry)
    corrections = entry.corrections.filter(table=model._meta.label_lower).order_by("pk")

    def earlier(correction: Correction) -> dict[str, Any]:
        values = {
            fields[name].attname: _value(fields[name], text, codes)
            for name, text in correction.before.items()
        }
        return values | {"source_id": correction.earlier_source_id}

    removed = []
    for correction in corrections.iterator():
        if correction.after:
            ours.filter(pk=correction.row_id).update(**earlier(correction))
        else:
            removed.append(model(pk=correction.row_id, **earlier(correction)))
    if inward := [name for name, field in fields.items() if field.related_model is model]:
        ours.update(**dict.fromkeys(inward))  # rows that go together must not protect one another
    try:
        _total, deleted = ours.delete()
    except (ProtectedError, RestrictedError) as error:
        raise Refused(IN_USE) from error
    if deleted.keys() - {model._meta.label}:
        raise Refused(IN_USE)
    for batch in batches(removed):
        model._default_manager.bulk_create(batch, ignore_conflicts=True)


def _value(field: Any, text: str, codes: cells.Codes) -> Any:
    """The value that a correction's text stands for."""
    if not text:
        return None if field.null else ""
    if field.is_relation:
        if text not in codes.ids(field.related_model):
            raise Refused(msg("This import cannot be undone. Import a corrected file instead."))
        return codes.ids(field.related_model)[text]
    return text == "yes" if isinstance(field, models.BooleanField) else field.to_python(text)
