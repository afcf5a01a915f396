from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from committee.proposals.models import Edit, Proposal
from committee.proposals.tables import state_badge
from committee.reviews.queries import LEAD_TIME, edited_values, items_about, reviews
from committee.reviews.services import start_review
from core import clock
from core.access import Permission, actor_of, allow
from core.exports import XLSX_TYPE, attachment
from core.forms import DayField, form_page
from core.tables import Column, Table
from marketdata.history.queries import last_price_day
from riskparams.catalogue import Market
from riskparams.formulas.deadlines import next_deadline
from riskparams.reviews.runs import REVIEW
from riskparams.reviews.services import workbook

REVIEWS = Table(
    "reviews",
    [
        Column("proposal", _("Proposal"), str, link=Proposal.get_absolute_url),
        Column("state", _("State"), html=state_badge),
        Column("effective_from", _("Takes effect on"), minor=True),
        Column("created_at", _("Drafted"), minor=True),
    ],
    empty=_("There has been no review yet."),
    per_page=12,
)


class ReviewForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), choices=Market.choices)
    as_of = DayField(label=_("Data of"), help_text=_("The last day whose prices count."))


@allow(Permission.READ, write=Permission.PROPOSE)
def start(request: HttpRequest) -> HttpResponse:
    today = clock.today()
    deadline = next_deadline(today)
    return form_page(
        request,
        ReviewForm,
        lambda values: start_review(actor_of(request), **values),
        title=_("Quarterly review"),
        submit=_("Calculate and draft"),
        initial={"market": request.GET.get("market"), "as_of": min(last_price_day() or today, today)},
        template="committee/reviews/start.html",
        context={
            "deadline": deadline,
            "drafted_on": deadline - LEAD_TIME,
            "table": REVIEWS.bind(request, reviews()),
        },
    )


@allow(Permission.READ)
def download_workbook(request: HttpRequest, pk: int, subject: str) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk, kind=REVIEW.name)
    title = gettext("%(subject)s: review on data of %(day)s") % {"subject": subject, "day": run.as_of}
    items = items_about(run, subject)
    proposed, overrides = (
        edited_values(items, Edit.OVERRIDE, Edit.FOLLOWS),
        edited_values(items, Edit.OVERRIDE),
    )
    content = workbook(run, subject, title, proposed, overrides)
    if not content:
        raise Http404(gettext("This run has nothing about “%(subject)s”.") % {"subject": subject})
    return attachment(content, f"review-{slugify(subject, allow_unicode=True)}-{run.as_of}.xlsx", XLSX_TYPE)
