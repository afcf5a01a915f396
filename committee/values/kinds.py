from committee.proposals.declaring import ProposalKind
from committee.values.rules import check_futures_prices, check_keys, check_swap_rates
from core.i18n import msg
from riskparams.catalogue import CATALOGUE, Family, Scope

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
    msg("Values between reviews"),
    [name for name in STANDING if CATALOGUE[name].family is Family.APPROVED],
    description=msg(
        "Set margin rates, limits or other approved parameters for one or many instruments, in one vote. "
        "The concentration rate follows the margin rate. RM 2.10, 2.13."
    ),
    start="values:single",
    validate=check_keys,
)
FORMER_LABEL = msg("One approved value")
"""The titles that release 1.0.0 stored for that kind need this translation."""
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
REPO_RATE = ProposalKind(
    "repo_rate",
    msg("A security's repo rate"),
    ["repo_rate"],
    description=msg(
        "Replace a security's calculated repo rate, at one key tenor or, with no tenor, at all. "
        "Give the method and the grounds. RM 24.7."
    ),
    start="values:repo_rate",
    validate=check_keys,
)
DEFAULT_RATE = ProposalKind(
    "default_rate",
    msg("A default rate for all participants"),
    ["default_rate"],
    description=msg(
        "Replace the default rate of a security or a foreign currency or, with no instrument, of the tenge. "
        "RM 35, 52.9."
    ),
    start="values:default_rate",
    validate=check_keys,
)
PARTICIPANT = ProposalKind(
    "participant",
    msg("A participant's own parameters"),
    [name for name, each in CATALOGUE.items() if Scope.PARTICIPANT in each.scopes],
    description=msg(
        "Set a parameter or a default rate for one participant. It is never public. RM 2.11, 52.9."
    ),
    start="values:for_participant",
    public=False,
    validate=check_keys,
)
SWAP_RATE = ProposalKind(
    "swap_rate",
    msg("A currency's swap rate"),
    ["swap_rate"],
    description=msg(
        "Replace a calculated swap rate, at one key tenor or at all. Give the method and the grounds. RM 40."
    ),
    start="values:swap_rate",
    validate=check_swap_rates,
)
FUTURES_PRICE = ProposalKind(
    "futures_price",
    msg("A future's settlement price"),
    ["settlement_price"],
    description=msg("Replace a contract's calculated price until a day. Give the method and the grounds."),
    start="values:futures_price",
    validate=check_futures_prices,
)
