"""Counting votes. The methodologies give no voting rules; these are kaserisk's."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from math import floor

from core.i18n import Labelled, Message, msg


class Choice(Labelled):
    FOR = "for", msg("For")
    AGAINST = "against", msg("Against")
    ABSTAIN = "abstain", msg("Abstain")
    RECUSED = "recused", msg("Recused")

    @property
    def in_a_tally(self) -> Message:
        """The label beside a number of votes."""
        return msg("Abstained") if self is Choice.ABSTAIN else self.label


@dataclass(frozen=True)
class Tally:
    """The votes on one revision. `choices` has every elector, with None for one who has not voted."""

    choices: Mapping[int, Choice | None]
    chair: int | None
    authors: Set[int]
    quorum: Decimal = Decimal(50)
    majority: Decimal = Decimal(50)

    def count(self, choice: Choice | None) -> int:
        return sum(each is choice for each in self.choices.values())

    @property
    def eligible(self) -> int:
        return len(self.choices) - self.count(Choice.RECUSED)

    @property
    def voted(self) -> int:
        return self.eligible - self.count(None)

    @property
    def needed(self) -> int:
        """The fewest votes that are more than `quorum` percent of the members who are not recused."""
        return floor(self.eligible * self.quorum / 100) + 1

    @property
    def has_quorum(self) -> bool:
        return self.voted >= self.needed

    @property
    def is_tie(self) -> bool:
        return self.count(Choice.FOR) > 0 and self._lead == 0

    @property
    def has_majority(self) -> bool:
        """Votes for exceed `majority` percent of those for and against, or the chair breaks a tie."""
        return self._lead > 0 or (
            self.is_tie and self.chair is not None and self.choices[self.chair] is Choice.FOR
        )

    @property
    def has_four_eyes(self) -> bool:
        """Two or more members are in favour, and not all of them are authors."""
        in_favour = {member for member, choice in self.choices.items() if choice is Choice.FOR}
        return len(in_favour) >= 2 and bool(in_favour - set(self.authors))

    @property
    def obstacle(self) -> Message | None:
        """Why the vote cannot be closed yet. With none, `has_majority` says whether it approves."""
        if not self.has_quorum:
            return msg(
                "There is no quorum: %(voted)s of the %(needed)s votes needed.",
                voted=self.voted,
                needed=self.needed,
            )
        if self.is_tie and self.chair is not None and self.choices[self.chair] is None:
            return msg("The votes are tied, and the chair has not voted.")
        if self.has_majority and not self.has_four_eyes:
            return msg(
                "Approval needs two supporters, including one who neither wrote nor edited the proposal."
            )
        return None

    @property
    def _lead(self) -> Decimal:
        in_favour = self.count(Choice.FOR)
        return in_favour * 100 - self.majority * (in_favour + self.count(Choice.AGAINST))
