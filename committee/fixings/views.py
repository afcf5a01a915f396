from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from committee.fixings.kinds import EXCLUSION
from committee.fixings.services import propose_exclusion
from committee.proposals.models import Proposal
from core.access import Permission, actor_of, allow
from core.forms import DayField, ReasonField, form_page
from valuation.fixings.queries import last_fixing_day


class ExclusionForm(forms.Form):
    date = DayField(label=_("Trading day"), initial=last_fixing_day)
    numbers = forms.CharField(
        label=_("Deal numbers"),
        max_length=10_000,
        help_text=_("Separate them with commas. The page of the day's fixings lists its deals."),
    )
    restore = forms.BooleanField(label=_("Restore deals that were excluded earlier"), required=False)
    reason = ReasonField(label=_("Grounds"), help_text=_("They go into the minutes, and are never public."))

    def clean_numbers(self) -> list[str]:
        return self.cleaned_data["numbers"].replace(",", " ").replace(";", " ").split()


@allow(Permission.PROPOSE)
def new(request: HttpRequest) -> HttpResponse:
    def propose(values: dict[str, Any]) -> Proposal:
        return propose_exclusion(actor_of(request), values.pop("date"), **values)

    return form_page(
        request,
        ExclusionForm,
        propose,
        title=str(EXCLUSION.label),
        intro=str(EXCLUSION.description),
        submit=_("Draft the proposal"),
        initial={name: value for name, value in request.GET.items() if value},
        back=reverse("fixings:day"),
    )
