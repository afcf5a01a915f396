from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from committee.decisions.queries import decisions
from committee.papers.document import Document
from committee.papers.minutes import minutes
from committee.papers.pack import pack
from committee.papers.services import add_note
from committee.proposals.models import Proposal
from core.access import Permission, actor_of, allow
from core.exports import attachment
from core.forms import ReasonField, form_page


class NoteForm(forms.Form):
    place = forms.CharField(label=_("Place"), max_length=200, required=False)
    remarks = ReasonField(label=_("Remarks"), required=False)


def _paper(request: HttpRequest, document: Document, **context: Any) -> HttpResponse:
    if request.GET.get("format") == "docx":
        from committee.papers.word import DOCX_TYPE, to_docx  # slow to import, and seldom needed

        return attachment(to_docx(document), f"{document.name}.docx", DOCX_TYPE)
    page = {"title": document.title, "document": document, **context}
    return render(request, "committee/papers/paper.html", page)


@allow(Permission.READ)
def pack_page(request: HttpRequest, pk: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)
    return _paper(request, pack(proposal), proposal=proposal)


@allow(Permission.READ)
def minutes_page(request: HttpRequest, number: str) -> HttpResponse:
    decision = get_object_or_404(decisions(), number=number)
    return _paper(request, minutes(decision), proposal=decision.proposal, decision=decision)


@allow(Permission.KEEP_COMMITTEE)
def note(request: HttpRequest, number: str) -> HttpResponse:
    decision = get_object_or_404(decisions(), number=number)
    return form_page(
        request,
        NoteForm,
        lambda values: add_note(actor_of(request), decision, **values),
        title=_("Add a note"),
        intro=_("A note is appended to the minutes for good. It never alters the decision."),
        back=reverse("papers:minutes", args=[number]),
    )
