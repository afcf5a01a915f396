"""The Committee approves a disclosure of the quarter so far."""

from committee.disclosures.services import propose_disclosure
from core.clock import at
from kaserisk_site.demo.stage import Demo, scene
from kaserisk_site.demo.voting import pass_proposal
from riskparams.catalogue import Market


@scene(lambda timeline: at(timeline.last_day, 20), order=90)
def disclosure(demo: Demo) -> None:
    pass_proposal(demo, propose_disclosure(demo.staff, Market.STOCK, demo.timeline.last_day))
