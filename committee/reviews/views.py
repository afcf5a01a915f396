from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.text import slugify
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from committee.proposals.doubts import once_confirmed
from committee.proposals.models import Edit, Proposal
from committee.proposals.tables import state_badge
from committee.reviews import experts
from committee.reviews.going_live import MOST_WARM_UP, WARM_UP, start_go_live
from committee.reviews.kinds import GO_LIVE
from committee.reviews.queries import LEAD_TIME, edited_values, items_about, reviews
from committee.reviews.services import start_review
from core import clock
from core.access import Permission, actor_of, allow
from core.display import show
from core.exports import XLSX_TYPE, attachment
from core.forms import DayField, NumberField, ReasonField, Redisplay, form_page
from core.tables import Column, Table
from riskparams.catalogue import Market
from riskparams.formulas.deadlines import next_deadline
from riskparams.reviews.latest import last_data_day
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
    as_of = DayField(
        label=_("Data of"),
        required=False,
        help_text=_("The last day whose prices count. If empty, the last day of this market's data."),
    )


class GoLiveForm(forms.Form):
    market = forms.ChoiceField(label=_("Market"), choices=Market.choices)
    day = DayField(
        label=_("First day in force"),
        required=False,
        help_text=_("It may be past. If empty, the trading day after this market's last data."),
    )
    warm_up = forms.IntegerField(
        label=_("Days of warm-up"),
        required=False,
        min_value=0,
        max_value=MOST_WARM_UP,
        initial=WARM_UP,
        help_text=_("Trading days before it that are run and published too. Repo rates need two."),
    )


def _latest_data() -> list[tuple[Market, date]]:
    return [(market, day) for market in Market if (day := last_data_day(market))]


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
        initial={"market": request.GET.get("market")},
        template="committee/reviews/start.html",
        context={
            "deadline": deadline,
            "latest": _latest_data(),
            "drafted_on": deadline - LEAD_TIME,
            "table": REVIEWS.bind(request, reviews()),
        },
    )


@allow(Permission.PROPOSE)
def go_live(request: HttpRequest) -> HttpResponse:
    return form_page(
        request,
        GoLiveForm,
        lambda values: start_go_live(actor_of(request), **values),
        title=_("Going live"),
        intro=str(GO_LIVE.description),
        submit=_("Calculate and draft"),
        back=reverse("home"),
        initial={"market": request.GET.get("market")},
        template="committee/reviews/go_live.html",
        context={"latest": _latest_data()},
    )


class ExpertForm(forms.Form):
    """A box for each group that has suggestions, and a number for each kind of value that has none."""

    def __init__(self, gaps: experts.Gaps, **options: Any) -> None:
        super().__init__(**options)
        if gaps.groups:
            self.fields["groups"] = forms.MultipleChoiceField(
                label=_("Accept the suggested minimums of these bond groups"),
                required=False,
                choices=[(group, _described(group, bonds)) for group, bonds in gaps.groups.items()],
                initial=list(gaps.groups),
                widget=forms.CheckboxSelectMultiple,
            )
        for name, blank in gaps.blanks.items():
            self.fields[name] = NumberField(
                label=str(blank.label), required=False, help_text=str(blank.subjects)
            )
        self.fields["reason"] = ReasonField(label=_("Grounds"))
        self.fields["seen"] = forms.CharField(widget=forms.HiddenInput)


def _described(group: str, bonds: list[experts.Suggested]) -> str:
    rates = " – ".join(
        show(rate) for rate in sorted({pick(each.rate for each in bonds) for pick in (min, max)})
    )
    return gettext("%(group)s: %(rates)s percent, bonds: %(count)s") % {
        "group": gettext("In no group") if group == experts.NO_GROUP else group,
        "rates": rates,
        "count": len(bonds),
    }


SUGGESTIONS = Table(
    "suggested-minimums",
    [
        Column("instrument", _("Instrument"), "item__instrument"),
        Column("group", _("Bond group"), minor=True),
        Column("rate", _("Suggested minimum"), numeric=True, unit="%", link=lambda row: row.explanation),
        Column("grounds", _("Grounds"), lambda row: str(row.grounds), below=True),
    ],
    search=("item__instrument", "group"),
)


@allow(Permission.PROPOSE)
def expert_values(request: HttpRequest, pk: int) -> HttpResponse:
    proposal = get_object_or_404(reviews(), pk=pk)
    gaps = experts.gaps_of(proposal)

    def save(values: dict[str, Any]) -> Proposal | Redisplay:
        give = partial(
            experts.give_values,
            groups=values.get("groups", []),
            values={name: values[name] for name in gaps.blanks if values[name] is not None},
            reason=values["reason"],
            seen=values["seen"],
        )
        saved = once_confirmed(request, lambda: give(actor_of(request), proposal))
        return saved if isinstance(saved, Redisplay) else proposal

    suggested = [each for bonds in gaps.groups.values() for each in bonds]
    return form_page(
        request,
        partial(ExpertForm, gaps),
        save,
        title=_("Expert values"),
        intro=_(
            "The data gives no value for these items. A number typed here goes to every item of its kind "
            "that has none. Each becomes an override, which can still be changed singly."
        ),
        done=_("The expert values are saved."),
        back=proposal.get_absolute_url(),
        initial={"seen": proposal.latest_revision().hash},
        template="committee/reviews/experts.html",
        context={"proposal": proposal, "table": suggested and SUGGESTIONS.bind(request, suggested)},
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
