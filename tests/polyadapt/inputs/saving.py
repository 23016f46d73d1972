"""One table, saved in the ways that people and spreadsheets do."""

import csv
import io
import re

import openpyxl

_DECIMAL = re.compile(r"[<>]?-?[0-9]+\.[0-9]+([eE][-+]?[0-9]+)?")


def _text(rows, delimiter, mark=".", quoting=csv.QUOTE_MINIMAL):
    stream = io.StringIO()
    marked = [[cell.replace(".", mark) if _DECIMAL.fullmatch(cell) else cell for cell in row] for row in rows]
    csv.writer(stream, delimiter=delimiter, quoting=quoting).writerows(marked)
    return stream.getvalue()


def _value(cell):
    try:
        return float(cell) if re.fullmatch(r"-?[0-9.]+([eE][-+]?[0-9]+)?", cell) else cell
    except ValueError:
        return cell


def _workbook(rows):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(list(map(_value, row)))
    book.save(stream)
    return stream.getvalue()


def _with_row_names(rows):
    return [rows[0], *([str(number), *row] for number, row in enumerate(rows[1:], start=1))]


WAYS = {
    "commas": lambda rows: _text(rows, ",").encode(),
    "tabs": lambda rows: _text(rows, "\t").encode("utf-16"),
    "semicolons and decimal commas": lambda rows: _text(rows, ";", ",").encode("utf-8-sig"),
    "tabs and decimal commas": lambda rows: _text(rows, "\t", ",").encode(),
    "quoted decimal commas": lambda rows: _text(rows, ",", ",", csv.QUOTE_ALL).encode(),
    "reversed columns": lambda rows: _text([row[::-1] for row in rows], "\t").encode(),
    "row names": lambda rows: _text(_with_row_names(rows), " ", quoting=csv.QUOTE_ALL).encode(),
    "xlsx": _workbook,
}


def rows_of(table):
    """In the tests, a table has " / " between its rows and "|" or else spaces between its cells."""
    return [row.split("|") if "|" in table else row.split() for row in table.split(" / ")]
