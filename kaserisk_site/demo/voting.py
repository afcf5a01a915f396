"""How the demo's committee takes a proposal through the real workflow."""

from committee.decisions.models import Notice
from committee.decisions.services import close_vote, publish
from committee.proposals.models import Proposal
from committee.voting.services import cast_vote, open_vote
from kaserisk_site.demo.stage import Demo


def vote(demo: Demo, name: str, proposal: Proposal, choice: str = "for", reason: str = "") -> None:
    cast_vote(demo.account(name), proposal, choice, seen=proposal.latest_revision().hash, reason=reason)


def pass_proposal(demo: Demo, proposal: Proposal, *, dissent: str = "") -> Notice:
    """Open the vote, approve and publish. With `dissent`, one more member votes against for that reason."""
    open_vote(demo.staff, proposal)
    for name in ("chair", "member1", "member2"):
        vote(demo, name, proposal)
    if dissent:
        vote(demo, "member3", proposal, "against", dissent)
    close_vote(demo.account("chair"), proposal, seen=proposal.latest_revision().hash)
    return publish(demo.account("secretary"), proposal)
