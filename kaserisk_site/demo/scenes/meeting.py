"""The secretary's records."""

from datetime import timedelta

from django.utils.translation import pgettext

from committee.decisions.queries import decisions
from committee.home.services import record_methodology_review
from committee.papers.services import add_note
from core import clock
from core.clock import at
from kaserisk_site.demo.stage import Demo, scene


@scene(lambda timeline: at(timeline.review_days[-1], 19), order=95)
def records(demo: Demo) -> None:
    secretary = demo.account("secretary")
    record_methodology_review(
        secretary, clock.today() - timedelta(days=30), pgettext("demo", "Reviewed without changes.")
    )
    for decision in decisions().filter(proposal__kind="review", proposal__market="stock")[:1]:
        remarks = pgettext(
            "demo", "The Committee asked staff to report on the override for RIGEL before it expires."
        )
        add_note(secretary, decision, place=pgettext("demo", "Almaty, and by video link"), remarks=remarks)
