from django import forms
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from audit.trail.models import Event
from audit.trail.wording import sentence
from audit.verifying.jobs import start_check
from audit.verifying.queries import Scope, checks, last_success, standing_fault
from core.access import Permission, actor_of, allow
from core.forms import form_page
from core.i18n import Message
from core.tables import Column, Table

CHECKS = Table(
    "verifications",
    [
        Column("at", _("When"), link=Event.get_absolute_url),
        Column("outcome", _("What happened"), sentence),
        Column("actor", _("Who"), minor=True),
    ],
    empty=_("The records have not been checked yet."),
    per_page=15,
    row_class=lambda event: "warn" if event.params["count"] else "",
)


class CheckForm(forms.Form):
    scope = forms.ChoiceField(choices=Scope.choices)


@allow(Permission.READ)
def page(request: HttpRequest) -> HttpResponse:
    fault = standing_fault()
    return form_page(
        request,
        CheckForm,
        lambda given: start_check(actor_of(request), Scope(given["scope"])),
        title=_("Verification"),
        template="audit/verifying/page.html",
        context={
            "successes": [(scope, last_success(scope)) for scope in Scope],
            "faults": [Message.from_json(each) for each in fault.after["faults"]] if fault else [],
            "table": CHECKS.bind(request, checks()),
        },
    )
