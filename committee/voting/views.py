from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from committee.proposals.forms import SeenForm
from committee.proposals.models import Proposal
from committee.voting import services
from committee.voting.tally import Choice
from core.access import Permission, actor_of, allow
from core.forms import DayField, ReasonField, cleaned


class OpenForm(SeenForm):
    deadline = DayField(label=_("Vote by"), required=False)


class VoteForm(SeenForm):
    choice = forms.ChoiceField(label=_("Vote"), choices=Choice.choices)
    reason = ReasonField(required=False)


@allow(Permission.COMMENT)
@require_POST
def open_vote(request: HttpRequest, pk: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)
    services.open_vote(actor_of(request), proposal, **cleaned(request, OpenForm))
    messages.success(request, _("The vote is open."))
    return redirect(proposal)


@allow(Permission.VOTE)
@require_POST
def vote(request: HttpRequest, pk: int) -> HttpResponse:
    proposal = get_object_or_404(Proposal, pk=pk)
    services.cast_vote(actor_of(request), proposal, **cleaned(request, VoteForm))
    messages.success(request, _("Your vote is recorded."))
    return redirect(proposal)
