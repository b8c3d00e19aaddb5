"""Tables and simple charts that an analysis returns for the report, as plain data."""

from collections.abc import Iterable, Iterator, Mapping

import attrs
import numpy as np
from numpy.typing import ArrayLike

from omrat_framework._base.frozen import Floats, FrozenMap, floats
from omrat_framework._base.table import Table


def _finite(name: str, values: ArrayLike) -> Floats:
    if np.isinf(array := floats(values)).any() or array.ndim != 1:
        raise ValueError(f"the series {name!r} must be flat, with NaN and not infinity for a gap")
    return array


def _lines(
    series: Mapping[str, tuple[ArrayLike, ArrayLike]],
) -> Mapping[str, tuple[Floats, Floats]]:
    lines = {name: (_finite(name, x), _finite(name, y)) for name, (x, y) in series.items()}
    for name, (x, y) in lines.items():
        if len(x) != len(y):
            raise ValueError(f"the series {name!r} has {len(x)} values of x and {len(y)} of y")
    return FrozenMap(lines)


def _lengths(series: Mapping[str, ArrayLike]) -> Mapping[str, Floats]:
    return FrozenMap({name: _finite(name, values) for name, values in series.items()})


def _labels(labels: Iterable[object]) -> tuple[str, ...]:
    return tuple(map(str, labels))


@attrs.frozen(eq=False)
class Curves:
    """Lines on shared axes. `series` has the values of x and of y for each line, by its name."""

    series: Mapping[str, tuple[Floats, Floats]] = attrs.field(converter=_lines)
    title: str = attrs.field(default="", kw_only=True)
    note: str = attrs.field(default="", kw_only=True)
    x_label: str = attrs.field(default="", kw_only=True)
    x_unit: str = attrs.field(default="", kw_only=True)
    y_label: str = attrs.field(default="", kw_only=True)
    y_unit: str = attrs.field(default="", kw_only=True)
    log_x: bool = attrs.field(default=False, kw_only=True)
    log_y: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen(eq=False)
class Bars:
    """A bar for each of `labels`, in each of `series`, which has their values by its name."""

    labels: tuple[str, ...] = attrs.field(converter=_labels)
    series: Mapping[str, Floats] = attrs.field(converter=_lengths)
    title: str = attrs.field(default="", kw_only=True)
    note: str = attrs.field(default="", kw_only=True)
    unit: str = attrs.field(default="", kw_only=True)
    log: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        for name, values in self.series.items():
            if len(values) != len(self.labels):
                raise ValueError(f"the series {name!r} needs one value for each label")


Exhibit = Table | Curves | Bars


@attrs.frozen(eq=False)
class Section:
    """Tables and charts under one heading. A table in `parts` is written to its key's CSV file.

    `text` introduces them, and `warning` is shown so that the reader cannot miss it.
    """

    title: str
    parts: Mapping[str, Exhibit]
    text: str = attrs.field(default="", kw_only=True)
    warning: str = attrs.field(default="", kw_only=True)


def as_section(name: str, value: Section | Exhibit) -> Section:
    if isinstance(value, Section):
        return value
    return Section(value.title or name.replace("_", " ").capitalize(), {name: value})


def tables_in(sections: Mapping[str, Section]) -> Iterator[tuple[str, Table]]:
    for section in sections.values():
        yield from ((name, x) for name, x in section.parts.items() if isinstance(x, Table))
