"""The client's tables as an .xlsx workbook."""

import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from omrat_assessment import cases
from omrat_framework import Results, Table

_FORMATS = {"per year": "0.00E+00", "years": "[<10]0.00;#,##0", "%": "0.0"}
_MOST_ROWS = 50_000  # of a sheet; a longer table is left to its CSV file
_LONGEST_TEXT = 32_767
_BOLD, _SHADE = Font(bold=True), PatternFill("solid", fgColor="DDE6EE")
_WRAPPED = Alignment(wrap_text=True, vertical="top")


def write(results: Results, path: Path) -> None:
    every = cases.named_cases(results, results.variants)
    tables = {"cases": cases.overview(every), "cases_by_kind": cases.by_kind(every)}
    if not results.variants:
        tables["cases_by_structure"] = cases.by_structure(every)
    tables |= _tables(results)
    # A table that each case has for itself, such as that of impact, gets a column for the case.
    own = {name: _tables(x) for name, x in results.variants.items()}
    for key in dict.fromkeys(key for each in own.values() for key in each):
        found = {name: _tables(x).get(key) for name, x in every.items()}
        tables[key] = _by_case({name: table for name, table in found.items() if table})
    book, left_out = Workbook(write_only=True), []
    for name, table in tables.items():
        if len(table) > _MOST_ROWS:
            left_out.append(name)
        elif len(table):
            _add(book, name, table)
    _add(book, "about", _about(results, every, left_out))
    book.save(path)


def _tables(results: Results) -> dict[str, Table]:
    parts = (item for section in results.sections.values() for item in section.parts.items())
    return {name: part for name, part in parts if isinstance(part, Table)}


def _by_case(tables: dict[str, Table]) -> Table:
    columns = dict.fromkeys(name for table in tables.values() for name in table.columns)
    rows = [
        {**dict.fromkeys(["case", *columns]), **row, "case": case}
        for case, table in tables.items()
        for row in table.rows()
    ]
    labels = {name: x for table in tables.values() for name, x in table.labels.items()}
    units = {name: x for table in tables.values() for name, x in table.units.items()}
    return Table.from_rows(rows, labels=labels, units=units)


def _about(results: Results, every: cases.Cases, left_out: list[str]) -> Table:
    rows = [("Study", results.title), ("omrat-framework", results.provenance["version"])]
    rows += (
        [("Method", f"{results.method.name}: {results.method.source}")] if results.method else []
    )
    rows += [(x.title, x.text) for x in results.sections.values() if x.text]
    rows += [
        ("Too long for a sheet", f"See {name}.csv in each case's folder.") for name in left_out
    ]
    warnings: dict[str, list[str]] = {}
    for name, case in every.items():
        for line in case.warnings:
            warnings.setdefault(line, []).append(name)
    for line, names in warnings.items():
        rows.append(
            ("Warning" if len(names) == len(every) else f"Warning in {', '.join(names)}", line)
        )
    return Table.from_rows([{"what": what, "text": text} for what, text in rows])


def _add(book: Workbook, name: str, table: Table) -> None:
    sheet = book.create_sheet(re.sub(r"[\W_]+", " ", name).capitalize()[:31])
    sheet.freeze_panes = "A2"
    sheet.page_setup.paperSize, sheet.page_setup.fitToHeight = "9", 0  # A4, one page wide
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for number, column in enumerate(table.columns, 1):
        longest = max((len(x) for x in table[column].tolist() if isinstance(x, str)), default=0)
        sheet.column_dimensions[get_column_letter(number)].width = min(max(longest + 2, 15), 100)
    headings = [_cell(sheet, _heading(table, column), "") for column in table.columns]
    for cell in headings:
        cell.font, cell.fill, cell.alignment = _BOLD, _SHADE, _WRAPPED
    sheet.append(headings)
    formats = [_FORMATS.get(table.units.get(column, ""), "") for column in table.columns]
    for row in table.rows():
        sheet.append(list(_cells(sheet, row.values(), formats)))


def _heading(table: Table, column: str) -> str:
    label = table.labels.get(column) or column.replace("_", " ").capitalize()
    return f"{label} ({table.units[column]})" if table.units.get(column) else label


def _cells(sheet: Any, values: Iterable[Any], formats: Iterable[str]) -> Iterable[Any]:
    return (_cell(sheet, value, shown) for value, shown in zip(values, formats, strict=True))


def _cell(sheet: Any, value: Any, number_format: str) -> Any:
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return None
    if isinstance(value, int | float):
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = number_format or "General"
        return cell
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("?", str(value))[:_LONGEST_TEXT])
    # Text is never a formula or a number, not even once the cell has been edited.
    cell.data_type, cell.number_format = "s", "@"
    if len(cell.value) > 100:
        cell.alignment = _WRAPPED
    return cell
