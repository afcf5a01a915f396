"""Every kind of file described from its declaration, for the upload page and the manual."""

from collections.abc import Iterable
from dataclasses import dataclass

from marketdata.importing.declaring import ImportKind
from marketdata.reading import Type


@dataclass(frozen=True)
class DescribedColumn:
    name: str
    required: bool
    meaning: str
    choices: str
    example: str


def described_columns(kind: ImportKind) -> list[DescribedColumn]:
    return [
        DescribedColumn(
            column.name,
            column.required and column.default is None,
            str(column.help),
            ", ".join(column.choices) if column.type is Type.CHOICE else "",
            column.example,
        )
        for column in kind.layout.columns
    ]


def markdown(kinds: Iterable[ImportKind]) -> str:
    """A section for each kind. Required columns are in bold."""
    lines = []
    for kind in sorted(kinds, key=lambda kind: kind.name):
        lines += [f"### `{kind.name}`: {kind.label}", "", *([str(kind.help), ""] if kind.help else [])]
        lines += ["| Column | Holds | Example |", "|---|---|---|"]
        for column in described_columns(kind):
            name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
            meaning = f"{column.meaning} ({column.choices})" if column.choices else column.meaning
            lines.append(f"| {name} | {meaning.replace('|', '/')} | {column.example} |")
        lines.append("")
    return "\n".join(lines)
