from datetime import date, timedelta

from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from committee.disclosures.gathering import quarter_start
from committee.disclosures.kinds import DISCLOSURE
from committee.disclosures.services import start_disclosure
from core import clock
from core.access import Permission, actor_of, allow
from core.forms import DayField, form_page
from riskparams.catalogue import Market


def _last_quarters_end() -> date:
    return quarter_start(clock.today()) - timedelta(days=1)


class DisclosureForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), choices=Market.choices)
    as_of = DayField(
        label=_("Data of"),
        initial=_last_quarters_end,
        help_text=_("It covers this day's quarter, up to this day."),
    )


@allow(Permission.PROPOSE)
def new(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        DisclosureForm,
        lambda values: start_disclosure(actor_of(request), **values),
        title=str(DISCLOSURE.label),
        intro=str(DISCLOSURE.description),
        submit=_("Calculate and draft"),
    )
