from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from audit.approvals.models import Outcome
from committee.members import services
from committee.members.models import Committee, Seat
from committee.members.queries import rules_of
from core import clock
from core.access import Permission, Role, actor_of, allow, request_permissions
from core.display import badge, show
from core.forms import DayField, NumberField, ReasonField, form_page
from core.models import User
from core.tables import Column, Table


class SeatForm(forms.Form):
    user = forms.ModelChoiceField(
        User.objects.filter(is_active=True)
        .exclude(groups__name__in=[Role.SECRETARY, Role.TRADING_SYSTEM])
        .order_by("username"),
        label=_("Account"),
    )
    is_chair = forms.BooleanField(label=_("Chair"), required=False)
    first_day = DayField(label=_("From"), initial=clock.today)
    last_day = DayField(label=_("Last day"), required=False)
    reason = ReasonField()


class EndForm(forms.Form):
    last_day = DayField(
        label=_("Last day"), initial=clock.today, help_text=_("Give yesterday to end the seat at once.")
    )
    reason = ReasonField()


class RulesForm(forms.Form):
    quorum = NumberField(
        label=_("Quorum"), help_text=_("More than this percent of the members who are not recused must vote.")
    )
    majority = NumberField(
        label=_("Majority"), help_text=_("Votes for must exceed this percent of the votes for and against.")
    )
    reason = ReasonField()


def _committee(code: str) -> Committee:
    if code not in set(Committee):
        raise Http404
    return Committee(code)


def _seats(request: HttpRequest, committee: Committee) -> Any:
    today, keeps = clock.today(), Permission.KEEP_COMMITTEE in request_permissions(request)

    def is_over(seat: Seat) -> bool:
        return seat.last_day is not None and seat.last_day < today

    def first_day(seat: Seat) -> Any:
        if not seat.is_waiting:
            return seat.first_day
        waits = badge(Outcome.WAITING.label, "warn")
        return format_html('{} <a href="{}">{}</a>', show(seat.first_day), reverse("approvals:list"), waits)

    def end_button(seat: Seat) -> str:
        address = reverse("members:end", args=[seat.pk])
        return (
            ""
            if is_over(seat) or seat.is_waiting
            else format_html('<a class="button small" href="{}">{}</a>', address, _("End the seat"))
        )

    columns = [
        Column("member", _("Member"), lambda seat: str(seat.user), sort="user__username"),
        Column("role", _("Role"), lambda seat: Role.CHAIR if seat.is_chair else Role.MEMBER, sort="is_chair"),
        Column("first_day", _("From"), html=first_day),
        Column("last_day", _("Last day")),
        Column("end", _("Change"), end_button, exported=False, on_page=keeps),
    ]
    table = Table(
        f"members-{committee}",
        columns,
        prefix=committee,
        empty=_("Nobody has a seat yet. The secretary gives seats to accounts."),
        row_class=lambda seat: "quiet" if is_over(seat) else "",
    )
    seats = Seat.objects.filter(committee=committee).select_related("user")
    return table.bind(request, seats.order_by("-is_chair", "user__username", "-first_day"))


@allow(Permission.READ)
def members(request: HttpRequest) -> HttpResponse:
    committees = [(each, rules_of(each), _seats(request, each)) for each in Committee]
    return render(
        request, "committee/members/members.html", {"title": _("Members"), "committees": committees}
    )


@allow(Permission.KEEP_COMMITTEE)
def give_seat(request: HttpRequest, code: str) -> HttpResponse:
    committee = _committee(code)

    def give(values: dict[str, Any]) -> None:
        if services.give_seat(actor_of(request), committee, **values).is_waiting:
            messages.warning(request, _("The seat counts once a second person has approved it."))

    return form_page(
        request,
        SeatForm,
        give,
        title=_("Give a seat"),
        intro=str(committee.label),
        back=reverse("members:list"),
    )


@allow(Permission.KEEP_COMMITTEE)
def end_seat(request: HttpRequest, pk: int) -> HttpResponse:
    seat = get_object_or_404(Seat, pk=pk)
    return form_page(
        request,
        EndForm,
        lambda values: services.end_seat(actor_of(request), seat, **values),
        title=_("End the seat"),
        intro=f"{seat.user} · {Committee(seat.committee).label}",
        back=reverse("members:list"),
    )


@allow(Permission.KEEP_COMMITTEE)
def voting_rules(request: HttpRequest, code: str) -> HttpResponse:
    committee = _committee(code)
    rules = rules_of(committee)
    return form_page(
        request,
        RulesForm,
        lambda values: services.set_voting_rules(actor_of(request), committee, **values),
        title=_("Voting rules"),
        intro=_("A vote that is already open keeps the rules under which it opened."),
        initial={"quorum": rules.quorum, "majority": rules.majority},
        back=reverse("members:list"),
    )
