from django import forms
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from committee.restarts.kinds import RESTART
from committee.restarts.services import propose_restart
from core.access import Permission, actor_of, allow
from core.forms import DayField, NumberField, ReasonField, form_page


class RestartForm(forms.Form):
    instrument = forms.CharField(label=_("Instrument"), max_length=40)
    series_start = DayField(
        label=_("First day of the price series"),
        required=False,
        help_text=_("Earlier prices are left out, and the rate is calculated afresh from the later ones."),
    )
    preliminary_rate = NumberField(
        label=_("Preliminary rate"),
        required=False,
        help_text=_("In percent, in place of a first day. From it the rate follows the market as usual."),
    )
    effective_from = DayField(
        label=_("Takes effect on"), required=False, help_text=_("By default, the next trading day.")
    )
    reason = ReasonField(label=_("Grounds"))


@allow(Permission.PROPOSE)
def new(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        RestartForm,
        lambda given: propose_restart(actor_of(request), **given),
        title=str(RESTART.label),
        intro=str(RESTART.description),
        submit=_("Draft the proposal"),
        back=reverse("proposals:new"),
        initial={"instrument": request.GET.get("instrument", "")},
    )
