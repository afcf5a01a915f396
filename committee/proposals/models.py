from __future__ import annotations

from datetime import date
from decimal import Decimal
from enum import IntEnum

from django.conf import settings
from django.db import models
from django.urls import reverse

from audit.trail.models import AppendOnly, Sealed
from committee.members.models import Committee
from committee.proposals.declaring import KINDS, ProposalKind
from core import clock
from core.i18n import Labelled, Message, msg
from riskparams.catalogue import CATALOGUE, Market, Unit
from riskparams.register.models import Keyed, OrPresentCode

LARGE_CHANGE = 0.25
"""A value that moves by this fraction of itself is put before smaller changes."""
LARGE_POINTS, SHARP_POINTS = 2, 5
"""A rate must also move by the first number of points. By the second, it is large whatever the rate was."""


class State(Labelled):
    DRAFT = "draft", msg("Draft")
    IN_VOTE = "in_vote", msg("In vote")
    APPROVED = "approved", msg("Approved")
    PUBLISHED = "published", msg("Published")
    REJECTED = "rejected", msg("Rejected")
    WITHDRAWN = "withdrawn", msg("Withdrawn")


EDITABLE = (State.DRAFT, State.IN_VOTE)
OPEN = (*EDITABLE, State.APPROVED)


class Proposal(models.Model):
    kind = models.CharField(max_length=40)
    committee = models.CharField(max_length=20, choices=Committee.choices)
    market = models.CharField(max_length=20, choices=Market.choices)
    title = models.CharField(max_length=200)
    title_message = models.JSONField(
        null=True, help_text="The title in any language, unless a person wrote it."
    )
    summary = models.TextField(blank=True)
    effective_from = models.DateField()
    not_before = models.DateField(null=True, help_text="The next trading day, if it was published for then.")
    state = models.CharField(max_length=12, choices=State.choices, default=State.DRAFT, db_index=True)
    run = models.ForeignKey("audit.Run", models.PROTECT, null=True, related_name="proposals")
    basis = models.JSONField(default=dict, help_text="The market's parameters that the calculation used.")
    copied_from = models.ForeignKey("self", models.PROTECT, null=True, related_name="copies")
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.heading)

    def get_absolute_url(self) -> str:
        return reverse("proposals:proposal", args=[self.pk])

    @property
    def rules(self) -> ProposalKind:
        return KINDS[self.kind]

    @property
    def heading(self) -> Message | str:
        """The title, still open to translation unless a person wrote it."""
        return Message.from_json(self.title_message) if self.title_message else self.title

    @property
    def label(self) -> str:
        """How the audit trail names it."""
        return f"P-{self.pk}"

    @property
    def is_editable(self) -> bool:
        return self.state in EDITABLE

    @property
    def is_open(self) -> bool:
        return self.state in OPEN

    def latest_revision(self) -> Revision:
        return self.revisions.defer("changes").latest("number")

    def applies_from(self, stated: date | None = None) -> date:
        """The first day of a value if it is published today: its stated day, but never a past one."""
        stated = stated or self.effective_from
        return stated if self.rules.back_dated else max(stated, self.not_before or stated, clock.today())


class Source(Labelled):
    CALCULATED = "calculated", msg("Calculated")
    DEFAULT = "default", msg("Illustrative default")
    ENTERED = "entered", msg("Entered")


class Edit(Labelled):
    NONE = "", msg("Not edited")
    OVERRIDE = "override", msg("Override")
    FOLLOWS = "follows", msg("Follows the margin rate")
    TAKEN_OUT = "taken_out", msg("Taken out")


class Attention(IntEnum):
    """The order in which a member should look at items."""

    NO_VALUE = 0
    LESS_STRICT = 1
    OVERRIDE = 2
    FLAGGED = 3
    LARGE_CHANGE = 4
    CHANGE = 5
    NEW = 6
    DEFAULT = 7
    SAME = 8
    TAKEN_OUT = 9


def assess(
    parameter: str,
    in_force: str | None,
    calculated: str | None,
    proposed: str | None,
    *,
    source: str,
    edit: str,
    flagged: bool,
) -> tuple[int, float, bool]:
    """An item's `attention`, `change` and `less_strict`, from its stored values."""
    definition = CATALOGUE[parameter]
    change = 0.0 if in_force is None or proposed in (None, in_force) else 1.0
    if change and in_force and proposed and definition.is_numeric and Decimal(in_force):
        change = float(abs(Decimal(proposed) / Decimal(in_force) - 1))
    large = change >= LARGE_CHANGE
    if change and in_force and proposed and definition.unit is Unit.PERCENT:
        points = abs(Decimal(proposed) - Decimal(in_force))
        large = points >= (LARGE_POINTS if large else SHARP_POINTS)
    less_strict = bool(
        edit == Edit.OVERRIDE and calculated and proposed
        and definition.is_less_strict(definition.load(proposed), definition.load(calculated))
    )  # fmt: skip
    tests = (
        (Attention.TAKEN_OUT, edit == Edit.TAKEN_OUT),
        (Attention.NO_VALUE, proposed is None),
        (Attention.LESS_STRICT, less_strict),
        (Attention.OVERRIDE, edit),
        (Attention.FLAGGED, flagged),
        (Attention.LARGE_CHANGE, large),
        (Attention.CHANGE, change),
        (Attention.DEFAULT, source == Source.DEFAULT),
        (Attention.NEW, in_force is None),
    )
    return int(next((rank for rank, holds in tests if holds), Attention.SAME)), change, less_strict


class ItemQuerySet(models.QuerySet["Item"]):
    def kept(self) -> ItemQuerySet:
        """Those that a decision would put in the register."""
        return self.exclude(edit=Edit.TAKEN_OUT)

    def by_attention(self) -> ItemQuerySet:
        return self.order_by("attention", "-change", "pk")

    def with_reasons(self) -> ItemQuerySet:
        """Those where a person departed from the calculation, or entered a value with its grounds."""
        return self.exclude(edit=Edit.NONE, reason="")


class Item(Keyed):
    """One value of a proposal. Values are in the form of `catalogue.to_text`; NULL is no value."""

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="items", db_index=False)
    source = models.CharField(max_length=12, choices=Source.choices)
    in_force = models.CharField(max_length=80, null=True)  # noqa: DJ001 - the empty string means lifted
    calculated = models.CharField(max_length=80, null=True)  # noqa: DJ001
    proposed = models.CharField(max_length=80, null=True)  # noqa: DJ001
    effective_from = models.DateField(null=True, help_text="When it differs from the proposal's.")
    last_day = models.DateField(null=True)
    edit = models.CharField(max_length=12, choices=Edit.choices, blank=True)
    method = models.TextField(blank=True)
    reason = models.TextField(blank=True)
    edited_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", db_index=False
    )
    carried_from = models.CharField(
        max_length=30, blank=True, db_default="", help_text="The decision whose override was running."
    )
    revised_in = models.PositiveIntegerField(default=1)
    flags = models.JSONField(null=True, help_text="Stored messages that warn.")
    notes = models.JSONField(null=True, help_text="Stored messages that inform.")
    explains = models.CharField(max_length=80, blank=True, help_text="Its subject in the run's explanation.")
    attention = models.PositiveSmallIntegerField()
    change = models.FloatField()
    less_strict = models.BooleanField()

    objects = ItemQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["proposal", "attention", "-change"], name="items_by_attention"),
            models.Index(fields=["proposal", "instrument"], name="items_by_instrument"),
        ]

    def get_absolute_url(self) -> str:
        return reverse("proposals:item", args=[self.proposal_id, self.pk])

    def reassess(self) -> None:
        self.attention, self.change, self.less_strict = assess(
            self.parameter,
            self.in_force,
            self.calculated,
            self.proposed,
            source=self.source,
            edit=self.edit,
            flagged=bool(self.flags),
        )

    @property
    def is_carried(self) -> bool:
        """Whether it repeats an override that was running when the proposal was drafted."""
        is_chosen = self.edit in (Edit.OVERRIDE, Edit.FOLLOWS)
        return bool(self.carried_from) and is_chosen and self.proposed == self.in_force

    @property
    def fallback(self) -> str | None:
        """What applies when the proposed value's last day has passed: the calculated value, if any."""
        return self.calculated if self.last_day and self.source != Source.ENTERED else None


class Revision(Sealed):
    """The proposal as it stood after one change. Votes bind to its hash."""

    sealed_fields = ("proposal", "number", "hash", "author", "at", "what", "changes")

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="revisions")
    number = models.PositiveIntegerField()
    hash = models.CharField(max_length=64, unique=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    at = models.DateTimeField()
    what = models.JSONField(help_text="A stored message.")
    changes = models.JSONField(
        default=list, help_text="For each item: its id, and its state before and after."
    )

    class Meta:
        constraints = [models.UniqueConstraint(fields=["proposal", "number"], name="one_revision_per_number")]

    def __str__(self) -> str:
        return f"P-{self.proposal_id} revision {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("proposals:revision", args=[self.proposal_id, self.number])


class Comment(AppendOnly):
    """A remark on a proposal or one of its items. It changes no value, so it makes no revision."""

    proposal = models.ForeignKey(Proposal, models.PROTECT, related_name="comments")
    item = models.ForeignKey(Item, models.PROTECT, null=True, related_name="comments")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    text = models.TextField()

    def __str__(self) -> str:
        return self.text


Item._meta.get_field("instrument").register_lookup(OrPresentCode, "or_present")
