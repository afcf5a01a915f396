"""The grouping job."""

from django.urls import reverse

from audit.jobs.services import JobContext, job_kind
from committee.bond_groups.effect import bond_rows, valued
from committee.bond_groups.queries import working_draft
from committee.bond_groups.services import SUGGEST_JOB, add_suggestion
from core.access import Permission
from core.i18n import msg
from core.numbers import round_half_up
from valuation.prices.queries import valuation_on

MOST_LOGGED = 50


@job_kind(SUGGEST_JOB, msg("Bond grouping"), Permission.EDIT_GROUPS)
def suggest_groups(job: JobContext) -> str:
    """Complete the draft by the rules, and point out the bonds whose spread is far from their group's."""
    job.progress(0, 2, msg("Grouping the bonds."))
    run = valuation_on()
    added = add_suggestion(job.actor, valued(run, working_draft().after).observed)
    job.log(msg("Moves added to the draft: %(count)s.", count=len(added)))
    job.progress(1, 2, msg("Comparing the spreads."))
    if run is None:
        job.log(msg("Spreads and prices appear after the first end-of-day run."))
    far = [row for row in bond_rows(working_draft(), run) if row["far"]]
    for row in sorted(far, key=lambda row: -abs(row["gap"]))[:MOST_LOGGED]:
        job.log(
            msg(
                "%(code)s has a spread of %(own)s percent, far from the %(spread)s of its group %(group)s.",
                code=row["instrument"],
                own=round_half_up(row["own_spread"], 2),
                spread=round_half_up(row["group_spread"], 2),
                group=row["group"],
            )
        )
    return reverse("bond_groups:editor")
