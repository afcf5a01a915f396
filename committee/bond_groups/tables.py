"""The tables and charts of the group pages."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from committee.bond_groups.effect import Row
from core.charts import AMBER, BLUE, GREY, TEAL, chart
from core.display import show
from core.tables import Column, Filter, Table
from valuation.bond_groups.models import Cause, GroupChange
from valuation.bonds.tables import bond_link

_LABEL_SIDES = ("top left", "bottom right", "top right", "bottom left")


def group_link(group: str) -> str | None:
    return reverse("bond_groups:group", args=[group]) if group else None


def _spread(name: str, label: Any, **options: Any) -> Column:
    return Column(name, label, numeric=True, unit="%", places=2, **options)


def _code(name: str, label: Any, **options: Any) -> Column:
    def unbroken(row: Row) -> SafeString:
        return format_html('<span class="nowrap">{}</span>', row[name] or _("No group"))

    return Column(name, label, html=unbroken, **options)


def _checkbox(row: Row) -> SafeString:
    box = '<input type="checkbox" form="edit" name="bonds" value="{0}" aria-label="{0}"{1}>'
    return format_html(box, row["instrument"], " checked" if row["ticked"] else "")


def _group_now(row: Row) -> Any:
    if not row["moved"]:
        return row["group"] or None
    return format_html(
        '<s class="muted">{}</s> <span class="badge info">{}</span>',
        row["was"],
        row["group"] or _("No group"),
    )


def _gap(row: Row) -> Any:
    return (
        format_html('<span class="badge warn">{}</span>', show(row["gap"], 2)) if row["far"] else row["gap"]
    )


BOND = Column("instrument", _("Bond"), link=bond_link)
BONDS = Table(
    "group-bonds",
    [
        BOND,
        Column("group", _("Group"), html=_group_now),
        Column("issuer", _("Issuer"), "bond__issuer", minor=True),
        Column("risk_class", _("Risk class"), "bond__risk_class", minor=True),
        Column("currency", _("Currency"), "bond__currency", on_page=False),
        Column("maturity", _("Maturity"), "bond__maturity", numeric=True, minor=True),
        _spread("own_spread", _("Own spread"), minor=True),
        _spread("group_spread", _("Group spread"), minor=True),
        _spread("gap", _("Difference"), html=_gap),
        Column("price", _("Calculated price"), numeric=True, minor=True),
    ],
    search=["instrument", "group", "bond__issuer"],
    row_class=lambda row: "warn" if row["far"] or row["needs_group"] else "",
    empty=_("There are no outstanding bonds. Import a file of bonds to add them."),
)
GROUPS = Table(
    "groups",
    [
        Column("group", _("Group"), link=lambda row: group_link(row["group"])),
        Column("currency", _("Currency")),
        Column("issuer", _("Issuers"), minor=True),
        Column("risk_class", _("Risk class"), minor=True),
        Column("bonds", _("Bonds"), numeric=True),
        Column("observed", _("With a spread of their own"), numeric=True, minor=True),
        _spread("spread", _("Group spread")),
        Column("far", _("Far from the group"), numeric=True, minor=True),
        Column("fault", "", on_page=False),
    ],
    search=["group", "issuer"],
    row_class=lambda row: "bad" if row["fault"] else "warn" if row["far"] else "",
    empty=_("No bond is in a group on this day. Open the editor and let it suggest groups."),
)
EFFECT = Table(
    "price-effect",
    [
        BOND,
        _code("was", _("Group before"), minor=True),
        _code("group", _("Group after")),
        _spread("spread_before", _("Spread before"), minor=True),
        _spread("spread_after", _("Spread after"), minor=True),
        Column("price_before", _("Price before"), numeric=True, minor=True),
        Column("price_after", _("Price after"), numeric=True),
        Column("change", _("Change"), numeric=True),
        Column(
            "reason", _("Reason"), lambda row: row["reason"] or _("Its group's spread changes."), minor=True
        ),
    ],
    prefix="effect",
    per_page=25,
    empty=_("The draft moves no bond, so there is nothing to submit."),
)
CHANGES = Table(
    "group-changes",
    [
        Column("effective_from", _("Effective from")),
        Column(
            "instrument",
            _("Bond"),
            "instrument__code",
            link=lambda change: bond_link({"instrument": change.instrument.code}),
        ),
        Column(
            "group", _("Group"), html=lambda c: c.group or _("No group"), link=lambda c: group_link(c.group)
        ),
        Column("cause", _("Cause"), html=GroupChange.get_cause_display, minor=True),
        Column(
            "decision",
            _("Decision"),
            link=lambda change: reverse("decisions:decision", args=[change.decision]),
        ),
        Column("recorded_at", _("Recorded"), minor=True),
    ],
    search=["instrument__code", "group", "decision"],
    filters=[Filter("cause", _("Cause"), Cause.choices)],
    prefix="changes",
    empty=_("No bond has joined or left a group yet."),
)
_ATTENTION = [
    ("moved", _("Moved in the draft")),
    ("far", _("Far from the group")),
    ("needs_group", _("No group")),
]


def editor_table(groups: Collection[str], *, editable: bool) -> Table:
    """`BONDS` with filters, and a box to tick on each row for those who may edit."""
    tick = [Column("select", _("Select"), "instrument", html=_checkbox, exported=False)] if editable else []
    filters = [
        # A group can vanish under an open page, so its filter must not refuse an unknown code.
        _LenientFilter("group", _("Group"), [(group, group) for group in sorted(groups)]),
        Filter("show", _("Attention"), _ATTENTION, apply=lambda rows, flag: [r for r in rows if r[flag]]),
    ]
    return replace(BONDS, columns=[*tick, *BONDS.columns], filters=filters, per_page=100)


class _LenientFilter(Filter):
    def chosen(self, request: HttpRequest, key: str) -> str:
        code = request.GET.get(key, "")
        return code if code in dict(self.options() or ()) else ""


def spread_chart(rows: Iterable[Row]) -> SafeString | None:
    """Each bond's own spread against its group's: by term for one group, and around the diagonal for many."""
    seen = [row for row in rows if row["gap"] is not None]
    if not seen:
        return None
    one_group = len({row["group"] for row in seen}) == 1
    across = "term" if one_group else "group_spread"
    ends = [min(row[across] for row in seen) - 0.3, max(row[across] for row in seen) + 0.3]
    level = [seen[0]["group_spread"]] * 2 if one_group else ends
    traces = [
        {
            "x": ends,
            "y": level,
            "name": _("Group spread"),
            "mode": "lines",
            "line": {"color": GREY, "dash": "dot"},
            "hoverinfo": "skip",
        }
    ]
    in_order = sorted(seen, key=lambda row: (row[across], row["own_spread"]))
    places = {row["instrument"]: at for at, row in enumerate(in_order)}  # neighbours' labels take turns
    kinds = (
        (_("Own spread"), BLUE, [row for row in seen if not row["far"] and not row["moved"]]),
        (_("Moved in the draft"), TEAL, [row for row in seen if not row["far"] and row["moved"]]),
        (_("Far from the group"), AMBER, [row for row in seen if row["far"]]),
    )
    traces += [
        {
            "x": [round(row[across], 2) for row in own],
            "y": [round(row["own_spread"], 2) for row in own],
            "hovertext": [f"{row['instrument']} · {row['group']}" for row in own],
            "text": [
                row["instrument"] if len(seen) <= 30 or row["far"] or row["moved"] else "" for row in own
            ],
            "textposition": [_LABEL_SIDES[places[row["instrument"]] % len(_LABEL_SIDES)] for row in own],
            "textfont": {"size": 10},
            "cliponaxis": False,
            "name": name,
            "mode": "markers+text",
            "marker": {"color": colour, "size": 9, "opacity": 0.85},
        }
        for name, colour, own in kinds
        if own
    ]
    return chart(
        traces,
        _("Each bond's own spread against its group's"),
        height=380,
        hovermode="closest",
        xaxis={
            "title": str(_("Term, years") if one_group else _("Group spread")),
            "ticksuffix": "" if one_group else "%",
        },
        yaxis={"title": str(_("Own spread")), "ticksuffix": "%"},
    )
