from audit.trail.services import action
from committee.proposals.models import OPEN, Proposal
from committee.values.kinds import FUNDAMENTAL
from committee.values.services import propose_values
from core import clock
from core.access import Actor, Permission
from core.display import show
from core.errors import Stale
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.register.keys import Key
from riskparams.register.queries import snapshot
from riskparams.studies.models import Study
from riskparams.studies.what_if import in_force


@action(Permission.PROPOSE)
def propose_study(actor: Actor, study: Study) -> Proposal:
    """Draft a what-if's values, with its figures as the grounds. While that draft is open, it is returned."""
    title = msg(
        "%(market)s: values of what-if %(number)s", market=Market(study.market).label, number=study.pk
    )
    drafts = Proposal.objects.filter(kind=FUNDAMENTAL.name, state__in=OPEN, title_message=title.to_json())
    if existing := drafts.first():
        return existing
    today = clock.today()
    if in_force(snapshot(study.market, today, instruments=())) != study.in_force:
        raise Stale(msg("The parameters in force have changed since this study. Calculate it again."))
    figures = {
        f"{column}_{name}": show(study.summary[column][name], 2)
        for column in ("today", "new")
        for name in ("average_rate", "long_coverage", "short_coverage")
    }
    grounds = msg(
        "What-if %(number)s, on prices up to %(day)s, in percent: average rate %(today_average_rate)s → "
        "%(new_average_rate)s; long coverage %(today_long_coverage)s → %(new_long_coverage)s; "
        "short coverage %(today_short_coverage)s → %(new_short_coverage)s.",
        number=study.pk,
        day=study.as_of,
        **figures,
    )
    values = {Key(name, study.market): text for name, text in study.changes.items()}
    return propose_values(
        actor,
        FUNDAMENTAL,
        study.market,
        values,
        effective_from=today,
        reason=str(grounds),
        title=title,
        adopt_defaults=True,
        coauthors=[study.created_by_id] if study.created_by_id else [],
    )
