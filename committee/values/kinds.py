from committee.daily_values.kinds import check_keys
from committee.proposals.declaring import ProposalKind
from core.i18n import msg
from riskparams.catalogue import CATALOGUE, Family

STANDING = [name for name, each in CATALOGUE.items() if each.family is not Family.SET]

FUNDAMENTAL = ProposalKind(
    "fundamental",
    msg("Fundamental parameters"),
    STANDING,
    description=msg("Change or adopt the parameters of a whole market. RM 2.5-7."),
    start="values:parameters",
)
SINGLE = ProposalKind(
    "value",
    msg("One approved value"),
    [name for name in STANDING if CATALOGUE[name].family is Family.APPROVED],
    description=msg(
        "Set a limit or another approved parameter for one instrument or group, between reviews. RM "
        "2.10, 2.13."
    ),
    start="values:single",
    validate=check_keys,
)
OPENING = ProposalKind(
    "opening",
    msg("Opening values"),
    STANDING,
    description=msg(
        "Load the values that applied before this system from a file, with their own past dates."
    ),
    start="values:opening",
    back_dated=True,
)
