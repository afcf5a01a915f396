"""The pages that start these proposals."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from committee.proposals.declaring import ProposalKind
from committee.proposals.doubts import confirming
from committee.proposals.models import Proposal
from committee.values import forms, kinds, services
from committee.values.queries import lacking_on
from core import clock
from core.access import Permission, actor_of, allow
from core.exports import export
from core.forms import day_from, form_page
from riskparams.catalogue import Market
from riskparams.daily.results import Counterparty
from riskparams.register.keys import Key
from riskparams.register.models import LIFTED
from riskparams.register.queries import snapshot
from riskparams.register.tables import market_from, with_unit


@allow(Permission.PROPOSE)
def parameters(request: HttpRequest) -> HttpResponse:
    market = market_from(request)
    in_force = snapshot(market, clock.today(), instruments=())

    class Form(forms.ParametersForm):
        def rows(self) -> list[tuple[Any, ...]]:
            return [
                (each, with_unit(each, in_force.value(each.name)), in_force.find(each.name), self[each.name])
                for each in self.definitions
            ]

    def propose(values: dict[str, Any]) -> Proposal:
        typed = {Key(name, market): text for name, text in values["values"].items()}
        terms = {name: values[name] for name in ("effective_from", "reason", "adopt_defaults")}
        return services.propose_parameters(actor_of(request), market, typed, **terms)

    return form_page(
        request,
        partial(Form, market),
        confirming(request, propose),
        title=str(kinds.FUNDAMENTAL.label),
        template="committee/values/parameters.html",
        context={"market": market, "markets": list(Market)},
    )


@allow(Permission.PROPOSE)
def single(request: HttpRequest) -> HttpResponse:
    return _value_page(request, kinds.SINGLE)


@allow(Permission.PROPOSE)
def opening(request: HttpRequest) -> HttpResponse:
    market, day = market_from(request), day_from(request, "day")
    if file_format := request.GET.get("format"):
        example = {each.name: each.example for each in services.OPENING_LAYOUT.columns}
        rows = lacking_on(market, day) if day else [example]
        return export(
            "opening-values", file_format, list(example), [[row[n] for n in example] for row in rows]
        )
    return form_page(
        request,
        forms.OpeningForm,
        lambda values: services.propose_opening_values(
            actor_of(request), values["market"], values["file"], reason=values["reason"]
        ),
        title=str(kinds.OPENING.label),
        submit=_("Draft the proposal"),
        back=reverse("proposals:new"),
        template="committee/values/opening.html",
        initial={"market": market},
        context={"day": day},
    )


@allow(Permission.PROPOSE)
def repo_rate(request: HttpRequest) -> HttpResponse:
    return _value_page(request, kinds.REPO_RATE)


@allow(Permission.PROPOSE)
def default_rate(request: HttpRequest) -> HttpResponse:
    return _value_page(request, kinds.DEFAULT_RATE, Counterparty.choices)


@allow(Permission.PROPOSE)
def for_participant(request: HttpRequest) -> HttpResponse:
    return _value_page(request, kinds.PARTICIPANT, Counterparty.choices)


@allow(Permission.PROPOSE)
def swap_rate(request: HttpRequest) -> HttpResponse:
    return _market_value_page(request, kinds.SWAP_RATE, Market.FX, forms.SwapRateForm)


@allow(Permission.PROPOSE)
def futures_price(request: HttpRequest) -> HttpResponse:
    return _market_value_page(request, kinds.FUTURES_PRICE, Market.DERIVATIVES, forms.FuturesPriceForm)


def _value_page(request: HttpRequest, kind: ProposalKind, qualifiers: Any = None) -> HttpResponse:
    """The page that drafts values. `qualifiers` are the choices for the key's qualifier."""

    def propose(values: dict[str, Any]) -> Proposal:
        terms = {name: values[name] for name in ("effective_from", "reason", "last_day")}
        return services.propose_values(actor_of(request), kind, values["market"], values["values"], **terms)

    return _drafting_page(request, kind, partial(forms.ValueForm, kind, qualifiers), propose)


def _market_value_page(
    request: HttpRequest, kind: ProposalKind, market: Market, form: type[forms.MarketValueForm]
) -> HttpResponse:
    """The page that drafts one instrument's value. An empty value returns to the calculated one."""

    def propose(values: dict[str, Any]) -> Proposal:
        (name,) = kind.parameters
        key = Key(name, market, instrument=values.pop("instrument"), tenor=values.pop("tenor", 0))
        typed = {key: values.pop("value") or LIFTED}
        return services.propose_values(actor_of(request), kind, market, typed, **values)

    return _drafting_page(request, kind, form, propose)


def _drafting_page(
    request: HttpRequest,
    kind: ProposalKind,
    form: Callable[..., BaseForm],
    propose: Callable[[dict[str, Any]], Proposal],
) -> HttpResponse:
    """The address's query fills the form in."""
    return form_page(
        request,
        form,
        confirming(request, propose),
        title=str(kind.label),
        intro=str(kind.description or ""),
        submit=_("Draft the proposal"),
        initial=request.GET.dict(),
        template="committee/values/values.html",
        back=reverse("proposals:new"),
    )
