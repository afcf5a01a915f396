"""Writes the manual's table of parameters from the catalogue: `python -m tools.manual`."""

from pathlib import Path

from core.numbers import plain
from riskparams.catalogue import CATALOGUE, Family, Market, Parameter, Scope, to_text

PAGE = Path(__file__).resolve().parent.parent / "docs" / "parameters.md"
MARKER = "<!-- Everything below is written by `python -m tools.manual`. -->"
HEAD = (
    "| Name | Meaning | Symbol | Unit | Default | Bounds | Markets | Set for | Article |\n" + "|---" * 9 + "|"
)


def _row(entry: Parameter) -> str:
    subjects = [str(scope) for scope in Scope if scope in entry.scopes]
    subjects += ["by tenor"] * entry.per_tenor + [f"by {entry.qualifier}"] * bool(entry.qualifier)
    markets = [
        f"{each} (fixed)" if each in entry.fixed_in else each for each in Market if each in entry.markets
    ]
    cells = (
        f"`{entry.name}`",
        entry.label,
        entry.symbol,
        entry.unit.label,
        "" if entry.default is None else to_text(entry.default),
        "" if entry.low is None or entry.high is None else f"{plain(entry.low)} to {plain(entry.high)}",
        "all" if markets == list(Market) else ", ".join(markets),
        "any" if subjects == list(Scope) else ", ".join(subjects),
        entry.article or "ours",
    )
    return f"| {' | '.join(map(str, cells))} |"


def page() -> str:
    """The page as it should be: its own introduction, then a table for each family."""
    parts = [PAGE.read_text("utf-8").partition(MARKER)[0] + MARKER]
    for family in Family:
        rows = [_row(entry) for entry in CATALOGUE.values() if entry.family is family]
        parts += [f"## {family.label}", "\n".join([HEAD, *rows])]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
