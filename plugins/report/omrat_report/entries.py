"""The plain entries of an analysis, which may be any JSON, as tables."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from omrat_framework import Table
from omrat_report.grids import table_of
from omrat_report.wording import heading

_SHORT_LIST = 6  # fits in one cell


def tables_of(value: Any, title: str = "") -> Iterator[Table]:
    """What is even in shape gives one table. What is not is taken apart until it is."""
    if _fits_a_cell(value):
        yield table_of({"Value": [value]}, title=title)
    elif isinstance(value, list):
        yield from _list(value, title)
    elif _are_columns(value):
        yield table_of(value, title=title)
    elif all(map(_is_record, value.values())):
        yield table_of({"Name": list(value)} | _columns(list(value.values())), title=title)
    else:
        cells = {key: item for key, item in value.items() if _fits_a_cell(item)}
        if cells:
            yield table_of({"Name": list(cells), "Value": list(cells.values())}, title=title)
        for key, item in value.items():
            if key not in cells:
                yield from tables_of(item, f"{title}: {key}" if title else heading(key))


def _list(items: list[Any], title: str) -> Iterator[Table]:
    if all(map(_is_plain, items)):
        yield table_of({"Number": range(1, len(items) + 1), "Value": items}, title=title)
    elif all(map(_is_record, items)):
        yield table_of(_columns(items), title=title)
    elif all(isinstance(row, list) and all(map(_is_plain, row)) for row in items):
        records = [{str(n): cell for n, cell in enumerate(row, 1)} for row in items]
        yield table_of(_columns(records), title=title)
    else:
        yield from tables_of({str(n): item for n, item in enumerate(items, 1)}, title)


def _columns(records: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: [record.get(key) for record in records] for key in keys}


def _is_plain(value: Any) -> bool:
    return not isinstance(value, Mapping | list)


def _fits_a_cell(value: Any) -> bool:
    if isinstance(value, list):
        return len(value) <= _SHORT_LIST and all(map(_is_plain, value))
    return _is_plain(value) or not value


def _is_record(value: Any) -> bool:
    return isinstance(value, Mapping) and all(map(_fits_a_cell, value.values()))


def _are_columns(value: Mapping[str, Any]) -> bool:
    flat = all(isinstance(x, list) and all(map(_is_plain, x)) for x in value.values())
    return flat and len({len(x) for x in value.values()}) == 1
