"""The one reader of users' files: declare a `Layout`, call `read_table`, get typed rows or every problem."""

from marketdata.reading.layout import Column, Layout, Type, Wide
from marketdata.reading.options import ReadOptions, add_reading_arguments, options_from_arguments
from marketdata.reading.problems import Findings, Problem, UnreadableFile
from marketdata.reading.source import load_file
from marketdata.reading.table import Table, read_table
from marketdata.reading.wide import series_code, tenor_days, tenor_years

__all__ = [
    "Column",
    "Findings",
    "Layout",
    "Problem",
    "ReadOptions",
    "Table",
    "Type",
    "UnreadableFile",
    "Wide",
    "add_reading_arguments",
    "load_file",
    "options_from_arguments",
    "read_table",
    "series_code",
    "tenor_days",
    "tenor_years",
]
