from datetime import date
from functools import partial
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from audit.trail.services import head
from core.access import Permission, actor_of, allow
from core.display import show
from core.errors import InvalidInput
from core.forms import NumberField, ReasonField, day_from, form_page
from marketdata.instruments.queries import get_instrument
from riskparams.formulas.shifts.moves import Corridor, Side
from riskparams.shifts import queries, services, tables
from riskparams.shifts.models import Revision, Shift, Signal, corridor_label
from riskparams.shifts.quotes import owner_of

HELD = _(
    "A limit holds this bound: the largest permitted price move, an overnight default rate, or the least "
    "possible price. The risk ranges move all the same."
)


class DeclineForm(forms.Form):
    reason = ReasonField()


class HandForm(forms.Form):
    corridor = forms.ChoiceField(label=_("Corridor"))
    side = forms.ChoiceField(label=_("Side"), choices=Side.choices)
    value = NumberField(
        label=_("New bound"),
        required=False,
        help_text=_(
            "Leave it empty to shift by one step. Related corridors and the risk ranges move with it."
        ),
    )
    reason = ReasonField()
    seen = forms.IntegerField(widget=forms.HiddenInput, min_value=0, max_value=10**9)

    def __init__(self, corridors: dict[str, Corridor], **options: Any) -> None:
        super().__init__(**options)
        choices = [(name, str(corridor_label(each))) for name, each in corridors.items()]
        self.fields["corridor"].choices = choices  # type: ignore[attr-defined]


def day_of(request: HttpRequest) -> date:
    """The trading day that the address names; by default that of the latest figures."""
    return day_from(request) or queries.current_day()


@allow(Permission.READ)
def desk(request: HttpRequest) -> HttpResponse:
    """The page asks again every few seconds, and is told nothing unless something has happened."""
    day, latest = day_of(request), head()
    quoted = queries.last_quoted(day)
    state = f"{latest.number if latest else 0}-{int(quoted.timestamp() // 60) if quoted else 0}"
    if request.headers.get("Desk-State") == state:
        return HttpResponse(status=204)
    context = {
        "title": _("Intraday desk"),
        "day": day,
        "state": state,
        "quoted": quoted,
        "waiting": queries.waiting_signals(day).count(),
        "prospects": queries.prospects(day),
        "held": HELD,
        "shifts": tables.LATEST_SHIFTS.bind(request, queries.shifts_of(day)),
    }
    page = "live" if "Desk-State" in request.headers else "desk"
    return render(request, f"riskparams/shifts/{page}.html", context)


@require_POST
@allow(Permission.SHIFT_BOUNDS)
def accept(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(_announce(request, services.accept_signal(actor_of(request), pk)))


@allow(Permission.SHIFT_BOUNDS)
def decline(request: HttpRequest, pk: int) -> HttpResponse:
    signal = get_object_or_404(Signal, pk=pk)
    return form_page(
        request,
        DeclineForm,
        lambda values: services.decline_signal(actor_of(request), pk, values["reason"]),
        title=_("Decline the signal"),
        intro=f"{signal}. {signal.get_side_display()}: {show(signal.bound)}.",
        submit=_("Decline"),
        done=_("The signal is declined, and the bound stays."),
        back=_desk(signal.day),
    )


@allow(Permission.SHIFT_BOUNDS)
def by_hand(request: HttpRequest) -> HttpResponse:
    day, instrument = day_of(request), owner_of(get_instrument(request.GET.get("instrument", "").strip()))
    seen = queries.shifts_of(
        day
    ).count()  # before the bounds are read, so that it never vouches for newer ones
    bounds = queries.shiftable_bounds(instrument, day)
    if not bounds:
        raise InvalidInput(services.NO_CORRIDOR)
    corridors = {" ".join(map(str, key[1:])): key for key in bounds}

    def act(values: dict[str, Any]) -> str:
        corridor, side = corridors[values.pop("corridor")], Side(values.pop("side"))
        return _announce(request, services.shift_by_hand(actor_of(request), day, corridor, side, **values))

    rows = [{"label": corridor_label(key), "bound": bound} for key, bound in bounds.items()]
    return form_page(
        request,
        partial(HandForm, corridors),
        act,
        title=gettext("Shift a bound of %(code)s") % {"code": instrument.code},
        intro=gettext("For %(day)s. A shift is published at once, and cannot be undone.")
        % {"day": show(day)},
        submit=_("Shift"),
        back=_desk(day),
        initial={"seen": seen, "side": Side.HIGH.value},
        template="riskparams/shifts/by_hand.html",
        context={"table": tables.CORRIDORS.bind(request, rows)},
    )


@allow(Permission.READ)
def report(request: HttpRequest) -> HttpResponse:
    day = day_of(request)
    context = {
        "title": _("Intraday shifts"),
        "day": day,
        "around": queries.days_around(day),
        "shifts": tables.SHIFTS.bind(request, queries.shifts_of(day)),
        "signals": tables.SIGNALS.bind(request, queries.signals_of(day)),
    }
    return render(request, "riskparams/shifts/report.html", context)


@allow(Permission.READ)
def why(request: HttpRequest, run: int, number: int, code: str) -> HttpResponse:
    """The explanation of an instrument's daily rows that have this revision."""
    return redirect("explain:run", get_object_or_404(Revision, run=run, number=number).calculation_id, code)


def _desk(day: date) -> str:
    return reverse("shifts:desk") + ("" if day == queries.current_day() else f"?{urlencode({'date': day})}")


def _announce(request: HttpRequest, shift: Shift) -> str:
    facts = {"code": shift.instrument.code, "before": show(shift.before), "after": show(shift.after)}
    messages.success(
        request, gettext("Published: the bound of %(code)s was %(before)s and is %(after)s.") % facts
    )
    if shift.is_held:
        messages.warning(request, HELD)
    return _desk(shift.day)
