"""What a picture shows, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from queuemodels.arrays import Array

MarkKind = Literal["best", "excluded", "unsolved", "infinite"]


@dataclass(frozen=True, eq=False)
class Series:
    """A NaN in `y` is a gap. A `level` is one `y` across the whole panel."""

    label: str
    x: Array
    y: Array
    error: Array | None = None
    style: Literal["line", "points", "bars", "level", "dashed"] = "line"
    colour: int | None = None
    """Series of one number share a colour. By default each has the next."""


@dataclass(frozen=True, eq=False)
class Marks:
    """Points that stand out. One with no `y` sits at the panel's edge."""

    kind: MarkKind
    label: str
    x: Sequence[float]
    y: Sequence[float] = ()


@dataclass(frozen=True)
class Axis:
    label: str = ""
    is_log: bool = False
    is_whole: bool = False
    from_zero: bool = False
    limits: tuple[float, float] | None = None
    """A range that is in view, whatever the values."""
    names: Sequence[str] = ()
    """Where given, what the places 0, 1, 2, … stand for."""


@dataclass(frozen=True)
class Curves:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    marks: Sequence[Marks] = ()


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`values[i, j]` is at x = i and y = j. A NaN is left blank."""

    title: str
    x: Axis
    y: Axis
    values: Array
    is_log: bool = False
    marks: Sequence[Marks] = ()
    limits: tuple[float, float] | None = None
    """The ends of the colour scale, where several maps share it."""


@dataclass(frozen=True)
class Bar:
    label: str
    value: float
    text: str
    colour: int = 0


@dataclass(frozen=True)
class Bars:
    title: str
    bars: Sequence[Bar]


Panel = Curves | HeatMap | Bars


@dataclass(frozen=True)
class Picture:
    title: str
    subtitle: str
    panels: Sequence[Panel]
    omissions: Sequence[str] = ()
    """What was left out, and why."""
