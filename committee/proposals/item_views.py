"""An item's own page, and overrides: singly, on a filtered selection, and from a sheet."""

from collections.abc import Sequence
from functools import partial
from typing import Any, cast

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from committee.proposals import editing, forms, queries, sheets, tables
from committee.proposals.doubts import once_confirmed
from committee.proposals.models import Edit, Item, Proposal, Revision, Source
from committee.proposals.revisions import require_current
from committee.proposals.views import discussion
from core.access import Permission, actor_of, allow
from core.forms import Redisplay, form_page
from core.panels import panels
from marketdata.instruments.models import Instrument
from riskparams.register.tables import stored_value, subject_of


def _saved(request: HttpRequest, revision: Revision) -> Proposal:
    messages.success(request, _("Saved as revision %(number)s.") % {"number": revision.number})
    return revision.proposal


def _override_or_preview(
    request: HttpRequest, proposal: Proposal, overrides: Sequence[editing.Override], seen: str
) -> Proposal | Redisplay:
    if "preview" in request.POST:
        return Redisplay({"effects": editing.effects(proposal, overrides)})
    saved = once_confirmed(
        request, lambda: editing.override(actor_of(request), proposal, overrides, seen=seen)
    )
    return saved if isinstance(saved, Redisplay) else _saved(request, saved)


@allow(Permission.READ, write=Permission.PROPOSE)
def item(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)
    shown = get_object_or_404(proposal.items.select_related("edited_by"), pk=number)
    kind = proposal.rules

    def save(values: dict[str, Any]) -> Proposal | Redisplay:
        change = editing.Override(shown.pk, values["value"], values["reason"], values["last_day"])
        return _override_or_preview(request, proposal, [change], values["seen"])

    context = {
        "proposal": proposal,
        "item": shown,
        "subject": subject_of(shown.key),
        "instrument": Instrument.objects.filter(code=shown.instrument).first(),
        "values": {
            name: stored_value(shown, getattr(shown, name)) for name in ("in_force", "calculated", "proposed")
        },
        "change": tables.change_of(shown),
        "flags": tables.flags_of(shown),
        "marks": tables.marks_of(shown),
        "explanation": tables.explanation_url(proposal, shown),
        "evidence": kind.evidence and kind.evidence(proposal, [shown]).get(shown.pk),
        "is_locked": editing.is_locked(proposal, shown),
        "may_edit": proposal.is_editable and queries.may_edit(actor_of(request), proposal.committee),
        "may_restore": shown.edit == Edit.TAKEN_OUT
        or (shown.edit == Edit.OVERRIDE and shown.source != Source.ENTERED),
        "panels": panels("item", request, shown),
        **discussion(proposal, shown),
    }
    reason = shown.reason if shown.edit == Edit.OVERRIDE else ""
    return form_page(
        request,
        partial(forms.OverrideForm, shown.definition),
        save,
        title=f"{shown.definition.label}: {subject_of(shown.key)}",
        initial={
            "value": shown.proposed,
            "last_day": shown.last_day,
            "reason": reason,
            "seen": proposal.latest_revision().hash,
        },
        template="committee/proposals/item.html",
        context=context,
    )


@allow(Permission.PROPOSE)
def take_out_or_restore(request: HttpRequest, pk: int, number: int, *, restoring: bool) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)
    shown = get_object_or_404(proposal.items, pk=number)
    service = editing.restore if restoring else editing.take_out
    return form_page(
        request,
        forms.ReasonForm,
        lambda values: _saved(request, service(actor_of(request), proposal, [shown.pk], **values)),
        title=(_("End the override") if shown.is_carried else _("Restore the item"))
        if restoring
        else _("Take out of the proposal"),
        intro=f"{shown.definition.label}: {subject_of(shown.key)}",
        initial={"seen": proposal.latest_revision().hash},
        back=shown.get_absolute_url(),
    )


@allow(Permission.PROPOSE)
def bulk(request: HttpRequest, pk: int) -> HttpResponse:
    """Acts on the items that the proposal page's filters, kept in the address, select."""
    proposal = get_object_or_404(Proposal, pk=pk)
    table = tables.item_table(proposal, per_page=10)
    unlocked = proposal.items.exclude(
        source=Source.DEFAULT, parameter__in=list(proposal.basis)
    ).by_attention()
    selected = table.bind(request, unlocked)

    def save(values: dict[str, Any]) -> Proposal | Redisplay:
        operation, reason, seen = values["operation"], values["reason"], values["seen"]
        require_current(proposal, seen)  # else the filters might now select other items
        items = list(cast("QuerySet[Item]", selected.rows))
        if operation in (forms.TAKE_OUT, forms.RESTORE):
            if "preview" in request.POST:
                return Redisplay({})
            service = editing.restore if operation == forms.RESTORE else editing.take_out
            return _saved(
                request,
                service(actor_of(request), proposal, [each.pk for each in items], reason=reason, seen=seen),
            )
        overrides = editing.bulk_overrides(
            items, editing.Operation(operation), values["value"], reason, values["last_day"]
        )
        return _override_or_preview(request, proposal, overrides, seen)

    return form_page(
        request,
        forms.BulkForm,
        save,
        title=_("Override a selection"),
        initial={"seen": proposal.latest_revision().hash},
        back=proposal.get_absolute_url(),
        template="committee/proposals/bulk.html",
        context={"proposal": proposal, "selected": selected},
    )


@allow(Permission.PROPOSE)
def sheet(request: HttpRequest, pk: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)

    def save(values: dict[str, Any]) -> str | Redisplay:
        overrides = sheets.read_overrides(proposal, values["file"], values["reason"])
        revision = once_confirmed(
            request, lambda: editing.override(actor_of(request), proposal, overrides, seen=values["seen"])
        )
        if isinstance(revision, Redisplay):
            return revision
        _saved(request, revision)
        return revision.get_absolute_url()

    return form_page(
        request,
        forms.SheetForm,
        save,
        title=_("Upload overrides"),
        submit=_("Upload"),
        initial={"seen": proposal.latest_revision().hash},
        back=proposal.get_absolute_url(),
        template="committee/proposals/sheet.html",
        context={"proposal": proposal},
    )
