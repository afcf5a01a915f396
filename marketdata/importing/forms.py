from collections.abc import Iterator
from typing import Any

from django import forms
from django.urls import reverse_lazy
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.forms import ReasonField
from marketdata.importing.declaring import IMPORT_KINDS, import_kind
from marketdata.importing.models import Import
from marketdata.reading import Column, ReadOptions
from marketdata.reading.options import ENCODINGS

AUTOMATIC = ("", _("Tell from the file"))
NOT_READ = "#0"
SINGLE_SERIES = _("Only for a file of one series that does not name it, or to pick one series of many.")


def kind_choices() -> list[tuple[str, str]]:
    return sorted(((kind.name, str(kind.label)) for kind in IMPORT_KINDS.values()), key=lambda each: each[1])


def yes_or_no(label: Any) -> forms.TypedChoiceField:
    """A question that must be answered, where an unticked box would be an answer by accident."""
    choices = [("yes", _("yes")), ("no", _("no"))]
    return forms.TypedChoiceField(
        label=label, choices=choices, coerce=lambda answer: answer == "yes", widget=forms.RadioSelect
    )


class UploadForm(forms.Form):
    kind = forms.ChoiceField(
        label=_("Kind of file"),
        choices=kind_choices,
        widget=forms.Select(
            {
                "hx-get": reverse_lazy("imports:new"),
                "hx-select": "#kind",
                "hx-target": "#kind",
                "hx-swap": "outerHTML",
            }
        ),
    )
    file = forms.FileField(label=_("File"), help_text=_("CSV, TSV, XLSX, XLS or the National Bank's XML."))
    instrument = forms.CharField(
        label=_("Instrument"), required=False, max_length=40, help_text=SINGLE_SERIES
    )


class ReasonForm(forms.Form):
    reason = ReasonField()


class OptionsForm(forms.Form):
    """How to read an uploaded file: the reader's options, and where each column comes from."""

    instrument = forms.CharField(label=_("Instrument"), required=False, max_length=40)
    date_order = forms.ChoiceField(
        label=_("Dates"),
        required=False,
        choices=[AUTOMATIC, ("dmy", _("Day first")), ("mdy", _("Month first")), ("ymd", _("Year first"))],
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"), required=False, choices=[AUTOMATIC, ("point", "1.5"), ("comma", "1,5")]
    )
    encoding = forms.ChoiceField(
        label=_("Encoding"), required=False, choices=[AUTOMATIC, *((name, name) for name in ENCODINGS)]
    )
    duplicates = forms.ChoiceField(
        label=_("Conflicting rows"),
        required=False,
        choices=[("", _("Refuse the file")), ("first", _("Keep the first")), ("last", _("Keep the last"))],
    )
    sheet = forms.CharField(label=_("Sheet"), required=False, max_length=100)

    def __init__(self, entry: Import, data: Any = None) -> None:
        super().__init__(data, initial=entry.options)
        self.columns = import_kind(entry.kind).layout.columns
        self.missing = entry.report.get("missing", [])
        mapping, defaults = entry.options.get("mapping", {}), entry.options.get("defaults", {})
        headers = dict.fromkeys([*entry.report.get("headers", []), *filter(None, mapping.values())])
        for column in self.columns:
            name, found = column.name, entry.report.get("mapping", {}).get(column.name)
            automatic = (
                gettext("Found: %(header)s") % {"header": found} if found and name not in mapping else "—"
            )
            self.fields[f"header-{name}"] = forms.ChoiceField(
                required=False,
                choices=[("", automatic), *((each, each) for each in headers), (NOT_READ, _("Do not read"))],
                initial=(mapping[name] or NOT_READ) if name in mapping else "",
                widget=forms.Select({"aria-label": gettext("Header for %(name)s") % {"name": name}}),
            )
            self.fields[f"default-{name}"] = forms.CharField(
                required=False,
                max_length=200,
                initial=defaults.get(name, ""),
                widget=forms.TextInput({"aria-label": gettext("Value for %(name)s") % {"name": name}}),
            )

    def general(self) -> list[forms.BoundField]:
        return [self[name] for name in self.declared_fields]

    def mapping_rows(self) -> Iterator[tuple[Column, bool, forms.BoundField, forms.BoundField]]:
        """Each column, whether it is missing, and its two fields."""
        for column in self.columns:
            name = column.name
            yield column, name in self.missing, self[f"header-{name}"], self[f"default-{name}"]

    def options(self) -> ReadOptions:
        values, names = self.cleaned_data, [column.name for column in self.columns]
        chosen = {name: header for name in names if (header := values[f"header-{name}"])}
        return ReadOptions(
            **{name: values[name] for name in self.declared_fields},
            mapping={name: "" if header == NOT_READ else header for name, header in chosen.items()},
            defaults={name: text for name in names if (text := values[f"default-{name}"])},
        )
