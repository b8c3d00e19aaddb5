"""A small read-only table of named columns."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from omrat_framework._base.errors import suggest
from omrat_framework._base.frozen import Array, Flags, read_only


class Table:
    """Columns of equal length, as NumPy arrays. A single value is repeated down its column.

    `choices` has all that a column may hold, so that `where` can refuse a misspelling. The rest
    is for the report: a `title`, a `note`, and by column its heading in `labels` and its `units`.
    The report cuts a long table short, unless it is to be shown `whole`.
    """

    def __init__(
        self,
        columns: Mapping[str, Any],
        choices: Mapping[str, Collection[str]] | None = None,
        *,
        title: str = "",
        note: str = "",
        labels: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        whole: bool = False,
    ) -> None:
        self._choices = choices or {}
        self.title, self.note, self.whole = title, note, whole
        self.labels, self.units = dict(labels or {}), dict(units or {})
        arrays = [np.atleast_1d(_array(values)) for values in columns.values()]
        sizes = {len(array) for array in arrays} - {1}
        if len(sizes) > 1 or any(array.ndim != 1 for array in arrays):
            raise ValueError(f"the columns {', '.join(columns)} must be flat and equally long")
        self._rows = sizes.pop() if sizes else min(len(arrays), 1)
        self._columns = {
            name: read_only(array.view() if len(array) == self._rows else array.repeat(self._rows))
            for name, array in zip(columns, arrays, strict=True)
        }

    @classmethod
    def stack(cls, tables: Sequence["Table"]) -> "Table":
        """The rows of tables with the same columns, one after another."""
        names = tables[0].columns if tables else ()
        return cls({name: np.concatenate([table[name] for table in tables]) for name in names})

    @classmethod
    def from_rows(cls, rows: Sequence[Mapping[str, Any]], **about: Any) -> "Table":
        """A table of rows with the same keys. `about` are its title, units and so on."""
        return cls(
            {name: [row[name] for row in rows] for name in (rows[0] if rows else ())}, **about
        )

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self._columns)

    def __len__(self) -> int:
        return self._rows

    def __getitem__(self, name: str) -> Array:
        return self._columns[name]

    def __repr__(self) -> str:
        return f"<Table of {self._rows} rows: {', '.join(self._columns)}>"

    def to_dict(self) -> dict[str, Array]:
        """The columns by name, as `pandas.DataFrame` takes them."""
        return dict(self._columns)

    def rows(self) -> Iterator[dict[str, Any]]:
        for row in zip(*(column.tolist() for column in self._columns.values()), strict=True):
            yield dict(zip(self._columns, row, strict=True))

    def where(self, keep: Flags | None = None, /, **equal: object) -> "Table":
        """The rows that `keep` marks and whose columns have the given values."""
        mask = np.ones(self._rows, bool) if keep is None else keep
        for name, value in equal.items():
            if name in self._choices and value not in (known := self._choices[name]):
                raise ValueError(f"there is no {name} {value!r}. {suggest(str(value), known)}")
            mask = mask & (self[name] == value)
        return Table(
            {name: column[mask] for name, column in self._columns.items()},
            self._choices,
            title=self.title,
            note=self.note,
            labels=self.labels,
            units=self.units,
            whole=self.whole,
        )

    def sum(self, column: str, by: str | Sequence[str]) -> dict[Any, float]:
        """Totals of a column for each value of `by`; several names give tuples as keys."""
        if not self._rows:
            return {}
        keys = [self[name] for name in ([by] if isinstance(by, str) else by)]
        # Rows come in long runs of one key, so adding up the runs first is much quicker.
        changes = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
        starts = np.concatenate([[0], np.flatnonzero(changes) + 1])
        heads = [key[starts].tolist() for key in keys]
        labels = heads[0] if isinstance(by, str) else zip(*heads, strict=True)
        totals: dict[Any, float] = {}
        for label, part in zip(labels, np.add.reduceat(self[column], starts).tolist(), strict=True):
            totals[label] = totals.get(label, 0.0) + part
        return totals


def _array(values: Any) -> Array:
    array = np.asarray(values)
    return array.astype(object) if array.dtype.kind == "U" else array
