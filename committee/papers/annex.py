"""The annex to the minutes: every value that the decision approves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.utils.translation import gettext as _

from committee.decisions.models import Decision
from committee.papers.document import Heading, Part, part
from committee.papers.parts import value_of
from committee.proposals.models import Item
from core.display import show
from riskparams.catalogue import CATALOGUE
from riskparams.register.keys import Key
from riskparams.register.tables import subject_of

MOST_COLUMNS = 5


def annex(decision: Decision) -> Iterator[Part]:
    """Instruments have a row each and a column for each parameter. Other values are listed."""
    items = list(decision.proposal.items.kept().order_by("pk"))
    heading = _("Annex to decision %(number)s: the approved values") % {"number": decision.number}
    yield replace(part(heading), new_page=True)
    count = len(items)
    names = [name for name in CATALOGUE if any(it.parameter == name and it.instrument for it in items)]
    if len(names) <= MOST_COLUMNS and names:
        yield _by_instrument([item for item in items if item.instrument], names)
        items = [item for item in items if not item.instrument]
    if items:
        yield part(
            _("Other values") if len(items) < count else _("Values"),
            columns=[Heading(_("Applies to"), 4), Heading(_("Parameter"), 6), Heading(_("Value"), 4, True)],
            rows=([subject_of(item.key), item.definition.label, _approved(item)] for item in items),
        )


def _by_instrument(items: Sequence[Item], names: Sequence[str]) -> Part:
    cells: dict[Key, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for item in items:
        tenor = _("%(days)s d") % {"days": item.tenor} + ": " if item.tenor else ""
        cells[item.key._replace(parameter="", tenor=0)][item.parameter].append(tenor + _approved(item))
    return part(
        _("By instrument"),
        columns=[Heading(_("Instrument")), *(Heading(str(CATALOGUE[name].label), 2, True) for name in names)],
        rows=(
            [subject_of(key), *("\n".join(own[name]) for name in names)] for key, own in sorted(cells.items())
        ),
    )


def _approved(item: Item) -> str:
    lines = (
        value_of(item, item.proposed),
        item.effective_from and _("from %(day)s") % {"day": show(item.effective_from)},
        item.last_day and _("until %(day)s") % {"day": show(item.last_day)},
        item.fallback and _("then %(value)s") % {"value": value_of(item, item.fallback)},
    )
    return "\n".join(str(line) for line in lines if line)
