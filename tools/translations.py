"""Keeps the translations in step with the code: `python -m tools.translations update` or `check`.

`update` extracts the strings, merges them into each `django.po` and compiles every catalogue. The compiled
files are committed, so that neither a checkout nor an installed package needs gettext. Only this script does.
"""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import django
import polib
from django.core.management import call_command
from django.core.management.commands import makemessages

LANGUAGES = ("kk", "ru")
LOCALE = Path(__file__).resolve().parent.parent / "locale"
PLACEHOLDER = re.compile(r"%\(\w+\)[sd]|%[sd%]|\{\w*\}|</?\w+[^>]*>")


class Extraction(makemessages.Command):
    """Django's extraction, which also knows `msg`, and keeps the strings instead of writing them."""

    xgettext_options = [*makemessages.Command.xgettext_options, "--keyword=msg"]
    strings: polib.POFile

    def write_po_file(self, potfile: str, locale: str) -> None:
        self.strings = polib.pofile(potfile)


def extract() -> polib.POFile:
    command = Extraction()
    ignored = ["tests", "benchmarks", "tools", "docs", "dist"]
    call_command(command, locale=["ru"], ignore_patterns=ignored, add_location="file", verbosity=0)
    return command.strings


def catalogue(language: str) -> Path:
    return LOCALE / language / "LC_MESSAGES" / "django.po"


def update() -> None:
    strings = extract()
    for language in LANGUAGES:
        merged = polib.pofile(str(catalogue(language)), wrapwidth=0)
        known = {entry.msgid_with_context: entry for entry in merged}
        merged.clear()
        for string in sorted(strings, key=lambda entry: (min(entry.occurrences), entry.msgid)):
            entry = known.get(string.msgid_with_context) or polib.POEntry(
                msgid=string.msgid,
                msgctxt=string.msgctxt,
                msgid_plural=string.msgid_plural,
                msgstr_plural=dict(string.msgstr_plural),
            )
            entry.occurrences = [min(string.occurrences)]
            entry.flags = [flag for flag in entry.flags if flag == "fuzzy"] + string.flags
            merged.append(entry)
        merged.save()
    for path in LOCALE.rglob("*.po"):
        polib.pofile(str(path)).save_as_mofile(str(path.with_suffix(".mo")))


def _texts(entry: Any) -> list[str]:
    return list(entry.msgstr_plural.values()) if entry.msgid_plural else [entry.msgstr]


def faults() -> Iterator[str]:
    """Strings without a translation, translations that would break, and compiled files that are behind."""
    strings = extract()
    for language in LANGUAGES:
        done = {
            entry.msgid_with_context for entry in polib.pofile(str(catalogue(language))).translated_entries()
        }
        yield from (
            f"{language}: not translated: {s.msgid!r}" for s in strings if s.msgid_with_context not in done
        )
    for path in LOCALE.rglob("*.po"):
        source, compiled = polib.pofile(str(path)), path.with_suffix(".mo")
        for entry in source.translated_entries():
            wanted = set(PLACEHOLDER.findall(entry.msgid_plural or entry.msgid))
            if any(
                set(PLACEHOLDER.findall(text)) != wanted or "%" in PLACEHOLDER.sub("", text)
                for text in _texts(entry)
            ):
                yield f"{path.relative_to(LOCALE)}: the placeholders differ: {entry.msgid!r}"
        if not compiled.exists() or compiled.read_bytes() != source.to_binary():
            yield f"{compiled.relative_to(LOCALE)} is not compiled from its source. Run `make translations`."


def main(action: str) -> None:
    os.chdir(LOCALE.parent)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "kaserisk_site.settings")
    django.setup()
    if action == "update":
        update()
    elif action == "check":
        if found := list(faults()):
            sys.exit("\n".join(found))
        print("Every string is translated.")
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(" ".join(sys.argv[1:]))
