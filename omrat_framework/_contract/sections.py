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


def _levels(levels: Mapping[str, float]) -> Mapping[str, float]:
    if not np.isfinite(floats(list(levels.values()))).all():
        raise ValueError("each of the levels must be a finite number")
    return FrozenMap({name: float(level) for name, level in levels.items()})


def _labels(labels: Iterable[object]) -> tuple[str, ...]:
    return tuple(map(str, labels))


@attrs.frozen(eq=False)
class Curves:
    """Lines on shared axes. `series` has the values of x and of y for each line, by its name.

    `levels` are values of y, such as a limit, that are marked by a named line across the chart.
    """

    series: Mapping[str, tuple[Floats, Floats]] = attrs.field(converter=_lines)
    title: str = attrs.field(default="", kw_only=True)
    note: str = attrs.field(default="", kw_only=True)
    x_label: str = attrs.field(default="", kw_only=True)
    x_unit: str = attrs.field(default="", kw_only=True)
    y_label: str = attrs.field(default="", kw_only=True)
    y_unit: str = attrs.field(default="", kw_only=True)
    log_x: bool = attrs.field(default=False, kw_only=True)
    log_y: bool = attrs.field(default=False, kw_only=True)
    levels: Mapping[str, float] = attrs.field(
        default=FrozenMap({}), converter=_levels, kw_only=True
    )


@attrs.frozen(eq=False)
class Bars:
    """A bar for each of `labels`, in each of `series`, which has their values by its name.

    Bars start from `base`, as those of a tornado do. A series that is named in `ranges` is drawn
    as dots, each on a line from its low to its high value.
    """

    labels: tuple[str, ...] = attrs.field(converter=_labels)
    series: Mapping[str, Floats] = attrs.field(converter=_lengths)
    title: str = attrs.field(default="", kw_only=True)
    note: str = attrs.field(default="", kw_only=True)
    unit: str = attrs.field(default="", kw_only=True)
    log: bool = attrs.field(default=False, kw_only=True)
    base: float = attrs.field(default=0.0, converter=float, kw_only=True)
    ranges: Mapping[str, tuple[Floats, Floats]] = attrs.field(
        default=FrozenMap({}), converter=_lines, kw_only=True
    )

    def __attrs_post_init__(self) -> None:
        if not np.isfinite(self.base):
            raise ValueError("the base of the bars must be a finite number")
        for name in self.ranges.keys() - self.series.keys():
            raise ValueError(f"there are ranges for {name!r}, which is not a series")
        lows = [(name, low) for name, (low, _) in self.ranges.items()]
        for name, values in (*self.series.items(), *lows):
            if len(values) != len(self.labels):
                raise ValueError(f"the series {name!r} needs one value for each label")


Exhibit = Table | Curves | Bars
Part = Exhibit | Mapping[str, Curves | Bars]


def _check_parts(_: object, __: object, parts: Mapping[str, Part]) -> None:
    for name, part in parts.items():
        charts = part.values() if isinstance(part, Mapping) else [part]
        if not (isinstance(part, Table) or all(isinstance(x, Curves | Bars) for x in charts)):
            raise TypeError(
                f"the part {name!r} must be a Table, Curves, Bars, or a mapping of Curves and Bars"
            )


def _keys(keys: str | Iterable[str]) -> tuple[str, ...]:
    return (keys,) if isinstance(keys, str) else tuple(keys)


@attrs.frozen(eq=False)
class Section:
    """Tables and charts under one heading. A table in `parts` is written to its key's CSV file.

    A part may also be several charts by name, of which the reader sees the first and can choose
    another. `text` introduces the parts, and `warning` is shown so that the reader cannot miss it.
    `headline` is a sentence for the summary at the top of the report. `covers` names plain entries
    of the analysis that the report then need not show as well. `attached` names tables of which
    the report only says in which file they are.
    """

    title: str
    parts: Mapping[str, Part] = attrs.field(validator=_check_parts)
    text: str = attrs.field(default="", kw_only=True)
    warning: str = attrs.field(default="", kw_only=True)
    headline: str = attrs.field(default="", kw_only=True)
    covers: tuple[str, ...] = attrs.field(default=(), converter=_keys, kw_only=True)
    attached: tuple[str, ...] = attrs.field(default=(), converter=_keys, kw_only=True)

    def __attrs_post_init__(self) -> None:
        for name in self.attached:
            if not isinstance(self.parts.get(name), Table):
                raise ValueError(f"{name!r} is attached, but it is not a table among the parts")


def as_section(name: str, value: Section | Exhibit) -> Section:
    if isinstance(value, Section):
        return value
    return Section(value.title or name.replace("_", " ").capitalize(), {name: value})


def tables_in(sections: Mapping[str, Section]) -> Iterator[tuple[str, Table]]:
    for section in sections.values():
        yield from ((name, x) for name, x in section.parts.items() if isinstance(x, Table))
