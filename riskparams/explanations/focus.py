"""Opens an explanation at the number that was clicked, which its link names as `at`."""

import re

from core.explain import Step, Verdict
from core.i18n import Message, msg
from riskparams.catalogue import CATALOGUE
from riskparams.explanations.queries import Chapter, Explanation
from riskparams.explanations.rendering import shown_value

_HEADINGS = {
    "margin_rate": ("Margin rate", "Margin and concentration rates"),
    "concentration_rate": ("Concentration rate", "Margin and concentration rates"),
    "min_margin_rate": ("Minimum margin rate", "Margin rate"),
    "range_1": ("Market-risk range",),
    "range_2": ("Market-risk range, level 2", "Market-risk range"),
    "interest": ("Interest-risk range",),
    "corridor": ("Price corridor",),
    "price_corridor": ("Price corridor",),
    "repo_corridor": ("Repo corridor",),
    "swap_corridor": ("Swap corridor",),
    "rate": ("Repo rate", "Swap rate"),
    "rise": ("Interest-rate risk",),
    "fall": ("Interest-rate risk",),
    "price": ("Settlement price",),
}
"""How the English heading of a figure's chapter begins, by how the figure's name begins."""


def chapter_at(found: Explanation, name: str) -> Chapter | None:
    """The chapter that works out a parameter or a daily figure; with no name, the only one there is."""
    chapters = [each for each in found.chapters if each.result]
    starts = [CATALOGUE[name].label.template] if name in CATALOGUE else []
    starts += _HEADINGS.get(
        max((each for each in _HEADINGS if name.startswith(each)), key=len, default=""), ()
    )
    for start in starts:
        for chapter in chapters:
            if chapter.heading and chapter.heading.template.startswith(start):
                return chapter
    return chapters[0] if len(chapters) == 1 else None


def in_a_sentence(found: Explanation, chapter: Chapter) -> str:
    """The chapter's result with the values that it comes from, and the verdict that decided it, if any."""
    result = chapter.result
    assert result is not None
    earlier = [line for each in found.chapters[: found.chapters.index(chapter) + 1] for line in each.lines]
    by_symbol = {line.symbol: line for line in earlier if isinstance(line, Step) and line is not result}
    used = [
        by_symbol[word] for word in dict.fromkeys(re.findall(r"\w+", result.formula)) if word in by_symbol
    ]
    name = result.label if chapter.heading is None else chapter.heading
    facts = {"name": name, "subject": found.subject, "value": shown_value(result)}
    if used:
        values = "; ".join(f"{_in_lower_case(step.label)} {shown_value(step)}" for step in used[:4])
        said = msg(
            "%(name)s of %(subject)s is %(value)s, which follows from: %(values)s.", **facts, values=values
        )
    else:
        said = msg("%(name)s of %(subject)s is %(value)s.", **facts)
    verdicts = [line.label for line in chapter.lines if isinstance(line, Verdict)]
    return " ".join(map(str, (said, *verdicts[-1:])))


def _in_lower_case(label: Message) -> str:
    text = str(label)
    return text if text[1:2].isupper() or text[1:2] == "-" else text[:1].lower() + text[1:]
