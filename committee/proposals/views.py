"""Reading proposals, and the steps that change no item."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.db.models import Case, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.html import strip_tags
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from committee.proposals import drafting, editing, forms, queries, tables
from committee.proposals.declaring import KINDS
from committee.proposals.models import OPEN, Comment, Edit, Item, Proposal, Revision, State
from core.access import Permission, actor_of, allow, request_permissions
from core.display import show
from core.forms import cleaned, form_page
from core.panels import panels
from core.tables import Column, Table
from riskparams.register.tables import key_columns, stored_value

REVISIONS = Table(
    "revisions",
    [
        Column("number", _("Revision"), numeric=True, link=lambda revision: revision.get_absolute_url()),
        Column("what", _("What changed")),
        Column("author", _("By"), lambda revision: str(revision.author or "kaserisk")),
        Column("at", _("When"), minor=True),
        Column("hash", _("Hash"), html=lambda revision: revision.hash[:12], minor=True),
    ],
    prefix="revisions",
    per_page=10,
)


@allow(Permission.READ)
def proposals(request: HttpRequest) -> HttpResponse:
    rows = Proposal.objects.order_by(Case(When(state__in=OPEN, then=0), default=1), "-pk")
    may_propose = Permission.PROPOSE in request_permissions(request)
    context = {
        "title": _("Proposals"),
        "links": [(reverse("proposals:new"), _("New proposal"))] if may_propose else [],
        "table": tables.PROPOSALS.bind(request, rows),
    }
    return render(request, "core/list_page.html", context)


@allow(Permission.PROPOSE)
def new(request: HttpRequest) -> HttpResponse:
    kinds = sorted(
        (kind for kind in KINDS.values() if kind.start),
        key=lambda kind: (kind.name != "review", str(kind.label)),
    )
    return render(request, "committee/proposals/new.html", {"title": _("New proposal"), "kinds": kinds})


@allow(Permission.READ)
def proposal(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(Proposal.objects.select_related("created_by", "run", "copied_from"), pk=pk)
    revision, asked = shown.latest_revision(), tables.wants_table(request)
    context = {
        "title": str(shown),
        "proposal": shown,
        "revision": revision,
        "state": tables.state_badge(shown),
        "history_open": any(name.startswith(REVISIONS.prefix) for name in request.GET),
        "here": "table" if asked else "",
        **(
            _table(request, shown, revision)
            if asked or not shown.forecasts.filter(revision=revision).exists()
            else {}
        ),
        "may_edit": shown.is_editable and queries.may_edit(actor_of(request), shown.committee),
        "may_withdraw": queries.may_withdraw(actor_of(request), shown),
        "may_redraft": shown.state in (State.REJECTED, State.WITHDRAWN)
        and queries.may_edit(actor_of(request), shown.committee),
        "revisions": REVISIONS.bind(
            request, shown.revisions.select_related("author").defer("changes").order_by("-number")
        ),
        "top_panels": panels("proposal_top", request, shown),
        "panels": panels("proposal", request, shown),
        **discussion(shown),
    }
    return render(request, "committee/proposals/proposal.html", context)


def _table(request: HttpRequest, shown: Proposal, revision: Revision) -> dict[str, Any]:
    """Every item. It also stands in for the brief while there is none."""
    kind, evidence = shown.rules, dict[int, str]()
    table = tables.item_table(shown, revision.number, evidence if kind.evidence else None).bind(
        request, shown.items.by_attention()
    )
    if kind.evidence:
        evidence.update(kind.evidence(shown, list(table.page)))
    counts = queries.attention_counts(shown)
    views = [
        (name, label, tone, sum(counts[rank] for rank in ranks))
        for name, (label, tone, ranks) in tables.VIEWS.items()
    ]
    return {"items": table, "views": [view for view in views if view[3]] if sum(counts.values()) > 1 else []}


def discussion(about: Proposal, item: Item | None = None) -> dict[str, Any]:
    """What `comments.html` needs."""
    comments = Comment.objects.filter(proposal=about).select_related("author", "item").order_by("pk")
    return {"comments": comments.filter(item=item) if item else comments, "comment_form": forms.CommentForm()}


def _in_words(item: Item, stored: str | None) -> str:
    return strip_tags(stored_value(item, stored))


def _described(item: Item, state: dict[str, Any]) -> str:
    parts = [
        str(Edit.TAKEN_OUT.label) if state["edit"] == Edit.TAKEN_OUT else _in_words(item, state["proposed"]),
        state["last_day"] and gettext("until %(day)s") % {"day": show(date.fromisoformat(state["last_day"]))},
    ]
    return " ".join(filter(None, parts))


@allow(Permission.READ)
def revision(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    about = get_object_or_404(Proposal, pk=pk)
    shown = get_object_or_404(about.revisions.select_related("author"), number=number)
    changes = {change["item"]: change for change in shown.changes}
    details = changes.pop(None, None)

    def in_force(item: Item) -> str:
        before, after = (changes[item.pk][side]["in_force"] for side in ("before", "after"))
        return " → ".join(dict.fromkeys(_in_words(item, value) for value in (before, after)))

    columns = [
        *key_columns(link=Item.get_absolute_url),
        Column("in_force", _("In force"), in_force, numeric=True, minor=True),
        Column(
            "before", _("Before"), lambda item: _described(item, changes[item.pk]["before"]), numeric=True
        ),
        Column("after", _("After"), lambda item: _described(item, changes[item.pk]["after"]), numeric=True),
        Column("reason", _("Reason"), lambda item: changes[item.pk]["after"]["reason"], below=True),
    ]
    items = (
        [item for item in about.items.filter(revised_in__gte=number).order_by("pk") if item.pk in changes]
        if changes
        else []
    )
    labels = {name: field.label for name, field in forms.AmendForm.base_fields.items()}
    context = {
        "title": _("Revision %(number)s") % {"number": number},
        "proposal": about,
        "revision": shown,
        "details": [
            (labels[name], old, details["after"][name])
            for name, old in details["before"].items()
            if name in labels
        ]
        if details
        else [],
        "table": items and Table(f"revision-{number}", columns, search=["instrument"]).bind(request, items),
    }
    return render(request, "committee/proposals/revision.html", context)


@allow(Permission.PROPOSE)
def amend(request: HttpRequest, pk: int) -> HttpResponse:
    about = get_object_or_404(Proposal, pk=pk)

    def save(values: dict[str, Any]) -> Proposal:
        editing.amend(actor_of(request), about, **values)
        return about

    initial = {
        "title": str(about),
        "summary": about.summary,
        "effective_from": about.effective_from,
        "seen": about.latest_revision().hash,
    }
    return form_page(
        request,
        forms.AmendForm,
        save,
        title=_("Edit the details"),
        intro=str(about),
        initial=initial,
        back=about.get_absolute_url(),
    )


@allow(Permission.COMMENT)
def withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    about = get_object_or_404(Proposal, pk=pk)
    return form_page(
        request,
        forms.WithdrawForm,
        lambda values: drafting.withdraw(actor_of(request), about, **values),
        title=_("Withdraw the proposal"),
        intro=str(about),
        submit=_("Withdraw"),
        back=about.get_absolute_url(),
    )


@allow(Permission.PROPOSE)
@require_POST
def redraft(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(drafting.redraft(actor_of(request), get_object_or_404(Proposal, pk=pk)))


@allow(Permission.COMMENT)
@require_POST
def comment(request: HttpRequest, pk: int, item: int | None = None) -> HttpResponse:
    about = get_object_or_404(Proposal, pk=pk)
    subject = get_object_or_404(about.items, pk=item) if item else None
    drafting.comment(actor_of(request), about, cleaned(request, forms.CommentForm)["text"], subject)
    messages.success(request, _("The comment was added."))
    return redirect(f"{(subject or about).get_absolute_url()}#comments")
