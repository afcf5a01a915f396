from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from committee.voting.models import Vote
from committee.voting.tally import Choice
from core.display import badge
from core.tables import Column, Table

_TONES = {Choice.FOR: "good", Choice.AGAINST: "bad"}


def vote_badge(vote: Vote | None) -> str:
    if vote is None:
        return badge(gettext("Not voted"))
    return badge(Choice(vote.choice).label, _TONES.get(Choice(vote.choice), "info"))


VOTES = Table(
    "votes",
    [
        Column("member", _("Member"), lambda vote: str(vote.member)),
        Column("choice", _("Vote"), html=vote_badge),
        Column("revision", _("Revision"), "revision__number", numeric=True),
        Column("reason", _("Reason")),
        Column("at", _("When"), minor=True),
    ],
    prefix="votes",
    per_page=20,
)
