from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from committee.members import services
from committee.members.models import Committee, Seat, VotingRules
from committee.members.queries import rules_of
from committee.members.views import EndForm, RulesForm, SeatForm
from core.access import Permission, actor_of
from core.api import Routes, serializer
from core.tables import DayFilter, Filter

routes = Routes("Committees")
KEEP = Permission.KEEP_COMMITTEE

SEAT = serializer("Seat", Seat, "id *", user="user__username")
RULES = serializer("VotingRules", VotingRules, "*")


class SeatBody(SeatForm):
    committee = forms.ChoiceField(choices=Committee.choices)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields["user"].to_field_name = "username"  # type: ignore[attr-defined]


@routes.rows(
    "seats/",
    SEAT,
    filters=[
        Filter("committee", "", Committee.choices),
        DayFilter("date", "", apply=lambda seats, day: seats.on(day)),
    ],
)
def seats(request: HttpRequest) -> QuerySet[Seat]:
    """The members' terms: all, or those held on `date`."""
    return Seat.objects.order_by("committee", "-is_chair", "user__username", "-first_day")


@routes.post("seats/", SEAT, KEEP, body=SeatBody, status=201)
def give(request: HttpRequest, **values: Any) -> Seat:
    """Give a seat to the account `user`. Once there is a chair, it `is_waiting` for a second person."""
    return services.give_seat(actor_of(request), **values)


@routes.get("seats/<int:id>/", SEAT)
def seat(request: HttpRequest, id: int) -> Seat:
    """One term."""
    return get_object_or_404(Seat, pk=id)


@routes.post("seats/<int:id>/end/", SEAT, KEEP, body=EndForm)
def end(request: HttpRequest, id: int, **values: Any) -> Seat:
    """Set a seat's last day."""
    return services.end_seat(actor_of(request), seat(request, id), **values)


@routes.get("voting-rules/<slug:committee>/", RULES)
def rules(request: HttpRequest, committee: str) -> VotingRules:
    """The quorum and majority of `market_risk` or `indices`."""
    if committee not in set(Committee):
        raise Http404
    return rules_of(committee)


@routes.post("voting-rules/<slug:committee>/", RULES, KEEP, body=RulesForm)
def set_rules(request: HttpRequest, committee: str, **values: Any) -> VotingRules:
    """Change the rules for votes opened from now on."""
    return services.set_voting_rules(actor_of(request), rules(request, committee).committee, **values)


urlpatterns = routes.patterns()
