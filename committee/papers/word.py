"""A paper as a DOCX file. Text only ever goes into runs, so it cannot become a field, a link or markup."""

import io
from collections.abc import Iterable, Sequence

import docx
from django.utils.translation import get_language
from docx.document import Document as WordFile
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.table import Table

from committee.papers.document import Document, Part
from core import clock

DOCX_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_PAGE, _MARGIN = (210, 297), 18  # A4, in millimetres
_NAVY = RGBColor(0x14, 0x26, 0x3D)


def to_docx(document: Document) -> bytes:
    file = docx.Document()
    _set_up(file, document)
    file.add_heading(document.title, 0)
    file.add_paragraph(document.subtitle)
    for part in document.parts:
        _add_part(file, part)
    output = io.BytesIO()
    file.save(output)
    return output.getvalue()


def _set_up(file: WordFile, document: Document) -> None:
    about = file.core_properties
    about.title, about.author, about.comments, about.language = document.title, "kaserisk", "", get_language()
    about.created = about.modified = clock.now()
    page = file.sections[0]
    page.page_width, page.page_height = map(Mm, _PAGE)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(_MARGIN)
    for name, size in (("Normal", 9), ("Footer", 8), ("Heading 1", 12), ("Title", 18)):
        font = file.styles[name].font
        font.name, font.size, font.color.rgb = "Arial", Pt(size), _NAVY
    normal = file.styles["Normal"]
    normal.paragraph_format.space_before = normal.paragraph_format.space_after = Pt(2)
    normal.element.get_or_add_rPr().append(OxmlElement("w:lang", {qn("w:val"): get_language()}))
    footer = page.footer.paragraphs[0]
    footer.text = f"{document.footer} · "
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))


def _add_part(file: WordFile, part: Part) -> None:
    if part.heading:
        file.add_heading(part.heading, 1).paragraph_format.page_break_before = part.new_page
    if part.signatures:
        _add_signatures(file, part.signatures)
    for text in part.paragraphs:
        file.add_paragraph(text)
    if part.facts:
        _add_table(file, (0.27, 0.73), ([(text, False) for text in fact] for fact in part.facts))
    if part.rows:
        if part.facts:
            file.add_paragraph()  # or the two tables would be joined
        header = [(column.label, column.numeric) for column in part.columns]
        body = ([(text, column.numeric) for column, text in row] for row in part.rows)
        table = _add_table(file, part.widths, (header, *body))
        table.style = "Table Grid"
        first = table.rows[0]
        first._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))  # repeated on each page
        for cell in first.cells:
            font = cell.paragraphs[0].runs[0].font
            font.bold, font.size = True, Pt(7.5)  # small enough for a Kazakh word to fit a column of numbers


def _add_table(file: WordFile, widths: Sequence[float], rows: Iterable[Sequence[tuple[str, bool]]]) -> Table:
    table = file.add_table(0, len(widths))
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width * (_PAGE[0] - 2 * _MARGIN))
    for row in rows:
        added = table.add_row()
        added._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))  # a reason stays with its values
        for cell, (text, numeric) in zip(added.cells, row, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph.add_run(text)
            if numeric:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    return table


def _add_signatures(file: WordFile, signers: Sequence[tuple[str, str]]) -> None:
    """Each empty cell is a line to write on."""
    rows = ([(text, False) for text in (office, "", name)] for office, name in signers)
    for row in _add_table(file, (0.25, 0.4, 0.35), rows).rows:
        for cell in row.cells:
            cell.paragraphs[0].paragraph_format.space_before = Pt(22)
            if not cell.text:
                borders = OxmlElement("w:tcBorders")
                borders.append(OxmlElement("w:bottom", {qn("w:val"): "single", qn("w:sz"): "4"}))
                cell._tc.get_or_add_tcPr().append(borders)
