from datetime import date

from audit.trail.services import action, record
from committee.home.events import REVIEW_RECORDED
from committee.home.models import MethodologyReview
from committee.home.queries import METHODOLOGY_APPROVED, methodology_reviewed
from core import clock
from core.access import Permission
from core.errors import InvalidInput, required_reason
from core.i18n import msg
from core.models import User


@action(Permission.KEEP_COMMITTEE)
def record_methodology_review(actor: User, day: date, reason: str) -> MethodologyReview:
    """Start the three years afresh from `day`. The last record counts, so another corrects a mistake."""
    if not METHODOLOGY_APPROVED <= day <= clock.today():
        raise InvalidInput(
            msg("Give a day from %(first)s to today, not %(day)s.", first=METHODOLOGY_APPROVED, day=day)
        )
    reason = required_reason(reason)
    before = {"day": methodology_reviewed()}
    review = MethodologyReview.objects.create(day=day, reason=reason, recorded_by=actor)
    after = {"day": day}
    record(actor, REVIEW_RECORDED, before=before, after=after, reason=reason, params=after, seals=[review])
    return review
