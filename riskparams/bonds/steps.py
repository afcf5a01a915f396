"""The first steps of the end-of-day run: curves, and the changes to bonds that need no decision."""

from datetime import timedelta

from audit.runs.models import Run
from core.i18n import Message, msg
from marketdata.reading.problems import listed
from riskparams.daily.declaring import Day, Report, Stage, step
from valuation.bond_groups.queries import flagged_groups, members, membership
from valuation.bond_groups.services import keep_up
from valuation.bonds.models import BondTerms
from valuation.bonds.queries import bond_book, doubtful_modes, valued_bonds
from valuation.bonds.services import record_default_modes
from valuation.curves.models import GovernmentYield, PublishedCurve
from valuation.curves.queries import current_curves, curves_in_force
from valuation.curves.services import build_curves

CATCH_UP = timedelta(days=14)  # foreign yields arrive after our day has ended


def _has_curve_data(day: Day) -> bool:
    return any(model.objects.exists() for model in (GovernmentYield, PublishedCurve, BondTerms))


@step("curves", msg("Yield curves"), Stage.CURVES, wanted=_has_curve_data)
def curves(day: Day) -> Report:
    """A curve that cannot be fitted holds nothing up: the one before stays in force, with a warning."""
    since = day.date - CATCH_UP
    build_curves(day.actor, since, day.date)
    recent, in_force = current_curves().filter(date__range=(since, day.date)), curves_in_force(day.date)
    failed = recent.filter(date=day.date, tau=None).values_list("warning", flat=True)
    valued = valued_bonds(day.date, day.applies_on)
    needed = set(valued.values_list("instrument__currency", flat=True).distinct())
    missing = [
        *(Message.from_json(stored) for stored in failed if stored),
        *(curve.warning for curve in in_force.values() if curve.warning),
        *(
            msg("There is no %(currency)s curve. Import its yields or parameters.", currency=currency)
            for currency in sorted(needed - in_force.keys())
        ),
    ]
    waiting = Run.objects.filter(pk__in=recent.values("run"), published_at=None)
    return Report(runs=list(waiting), missing=missing)


@step("bond_groups", msg("Bond groups"), Stage.CURVES + 5, wanted=lambda day: BondTerms.objects.exists())
def bond_groups(day: Day) -> Report:
    record_default_modes(day.actor, day.date)
    for each in (day.date, day.applies_on):  # a bond is first valued on the eve of its issue, in its group
        keep_up(day.actor, each)
    missing = list(flagged_groups(day.applies_on).values())
    grouped, clean = membership(day.applies_on), bond_book(day.applies_on).terms.set_index("code")["clean"]
    if loose := [
        code
        for code, bond in members(day.applies_on).items()
        if bond.uses_spread and code not in grouped and clean.get(code)
    ]:
        missing.append(
            msg(
                "Bonds in no group have no spread, so most are valued at face value: %(count)s (%(codes)s). "
                "Group them under Bond groups.",
                count=len(loose),
                codes=listed(loose, 5),
            )
        )
    if doubtful := doubtful_modes(day.date):
        missing.append(
            msg("The price mode differs from the clean-price test: %(codes)s.", codes=listed(doubtful))
        )
    return Report(missing=missing)
