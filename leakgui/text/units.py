"""Display units. "SI" is what `core` uses: m, m², m³, m/s, metres of head, and L/s for flows."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from core.arrays import Real
from core.constants import GRAVITY_M_S2, WATER_DENSITY_KG_M3
from core.messages import InputError

Value = TypeVar("Value", float, Real)

_FOOT_M = 0.3048
_INCH_M = 0.0254
_GALLON_L = 3.785411784
_PASCAL_M = 1 / (WATER_DENSITY_KG_M3 * GRAVITY_M_S2)
_PSI_M = 6894.757293168 * _PASCAL_M
_LONGEST_ENTRY = 60
_ANY_PLACES = 400
_LONG_M = 10_000

# What may follow a typed number, in lower case and without spaces, and its size in SI.
_TYPED_UNITS: dict[str, dict[str, float]] = {
    "length": {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "km": 1e3, "yd": 3 * _FOOT_M, "mi": 5280 * _FOOT_M}
    | dict.fromkeys(("ft", "feet", "foot", "'"), _FOOT_M)
    | dict.fromkeys(("in", "inch", "inches", '"'), _INCH_M),
    "pressure": {"m": 1.0, "ft": _FOOT_M, "bar": 1e5 * _PASCAL_M, "psi": _PSI_M, "kpa": 1e3 * _PASCAL_M}
    | {"mpa": 1e6 * _PASCAL_M, "mh2o": 1.0},
    "speed": {"m/s": 1.0, "ft/s": _FOOT_M, "fps": _FOOT_M, "km/s": 1e3},
    "flow": {"l/s": 1.0, "l/min": 1 / 60, "m3/h": 1 / 3.6, "m3/d": 1 / 86.4, "m3/s": 1e3, "gpm": _GALLON_L / 60}
    | {"lps": 1.0, "cfs": 1e3 * _FOOT_M**3},
    "volume": {"m3": 1.0, "l": 1e-3, "gal": _GALLON_L / 1000},
    "area": {"mm2": 1e-6, "cm2": 1e-4, "m2": 1.0, "in2": _INCH_M**2},
    "time": {"s": 1.0, "ms": 1e-3, "min": 60.0},
    "rate": {"hz": 1.0, "khz": 1e3},
}
_SPELLINGS = str.maketrans({"²": "2", "³": "3", "″": '"', "”": '"', "“": '"', "′": "'", "’": "'"})
_WITH_UNIT = re.compile(r"""(?P<number>[-+−]?[\d\s.,'/]*\d[.,]?(e[+-]?\d+)?)\s*(?P<unit>[^\d\s.,/].*)?""", re.I | re.S)
_FRACTION = re.compile(r"((?P<whole>\d{1,6}) )?(?P<over>\d{1,3})/(?P<under>[1-9]\d{0,2})", re.ASCII)
_PRINTED = r"-?\d+(,\d{3})*(\.\d+)?"
_FIGURE = re.compile(rf"(?<![\w.,-])(?P<numbers>({_PRINTED} to )?{_PRINTED}) (?P<symbol>mm²|mm|m/s|L/s|m)(?![\w/])")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[., '])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d*)?", re.ASCII)


@dataclass(frozen=True)
class Unit:
    """`size` is one of this unit in SI. Numbers show `digits` significant digits, and every digit before the point.

    `kind` says which other units may be typed in its place. No number shows more than `places` decimals.
    """

    symbol: str
    size: float
    digits: int = 3
    kind: str = ""
    places: int = _ANY_PLACES

    def from_si(self, value: Value) -> Value:
        return value / self.size

    def to_si(self, value: Value) -> Value:
        return value * self.size

    def number(self, value_si: float) -> str:
        return format_number(self.from_si(value_si), self.digits, self.places)

    def format(self, value_si: float) -> str:
        return f"{self.number(value_si)} {self.symbol}"

    def format_round(self, value_si: float) -> str:
        """For a round figure, such as 2 L/s, which "2.0" would pass off as a measurement."""
        return f"{format_number(self.from_si(value_si), 1)} {self.symbol}"

    def format_range(self, low_si: float, high_si: float) -> str:
        """Rounded outwards, so that a narrow range never shrinks to a point."""
        low, high = self.from_si(low_si), self.from_si(high_si)
        if math.isfinite(low) and math.isfinite(high):
            down, up = (10.0 ** _decimals(end, self.digits) for end in (low, high))
            low, high = math.floor(low * down + 1e-6) / down, math.ceil(high * up - 1e-6) / up
        return f"{format_number(low, self.digits)} to {format_number(high, self.digits)} {self.symbol}"

    def title(self, quantity: str) -> str:
        """The title of an axis, a field or a column, such as "Position (m)"."""
        return f"{quantity} ({self.symbol})"


@dataclass(frozen=True)
class Units:
    """A unit for each kind of quantity. `head` is for traces and surges, `pressure` for ratings; both take metres."""

    name: str
    length: Unit
    bore: Unit
    wall: Unit
    head: Unit
    pressure: Unit
    wave_speed: Unit
    flow: Unit
    daily_volume: Unit
    leak_area: Unit
    distance: Unit
    volume: Unit

    def extent(self, length_m: float) -> str:
        """A sum of pipes' lengths: to three digits, and in kilometres or miles if it is long."""
        if length_m >= _LONG_M:
            return self.distance.format(length_m)
        return self.length.format(self.length.to_si(float(f"{self.length.from_si(length_m):.3g}")))

    def extents_within(self, whole_m: float) -> Callable[[float], str]:
        """How to word a whole and its parts, so that they have one unit."""
        return self.long_extent if whole_m >= _LONG_M else self.extent

    def part_of(self, part_m: float, whole_m: float) -> str:
        return " of ".join(map(self.extents_within(whole_m), (part_m, whole_m)))

    def long_extent(self, length_m: float) -> str:
        """Always in kilometres or miles, so that a survey's sums can be read side by side."""
        return replace(self.distance, digits=3, places=2 if length_m > 20 else 4).format(length_m)


METRIC = Units(
    name="metric",
    length=Unit("m", 1.0, kind="length", places=2),
    bore=Unit("mm", 1e-3, kind="length"),
    wall=Unit("mm", 1e-3, 2, kind="length"),
    head=Unit("m", 1.0, kind="pressure"),
    pressure=Unit("bar", 1e5 * _PASCAL_M, kind="pressure"),
    wave_speed=Unit("m/s", 1.0, kind="speed"),
    flow=Unit("L/s", 1.0, 2, kind="flow"),
    daily_volume=Unit("m³", 1.0, 2, kind="volume"),
    leak_area=Unit("mm²", 1e-6, 2, kind="area"),
    distance=Unit("km", 1e3, 2, kind="length"),
    volume=Unit("L", 1e-3, 2, kind="volume"),
)
US = Units(
    name="us",
    length=Unit("ft", _FOOT_M, kind="length", places=2),
    bore=Unit("in", _INCH_M, kind="length"),
    wall=Unit("in", _INCH_M, 2, kind="length"),
    head=Unit("psi", _PSI_M, kind="pressure"),
    pressure=Unit("psi", _PSI_M, kind="pressure"),
    wave_speed=Unit("ft/s", _FOOT_M, kind="speed"),
    flow=Unit("gpm", _GALLON_L / 60, 2, kind="flow"),
    daily_volume=Unit("gal", _GALLON_L / 1000, 2, kind="volume"),
    leak_area=Unit("in²", _INCH_M**2, 2, kind="area"),
    distance=Unit("mi", 5280 * _FOOT_M, 2, kind="length"),
    volume=Unit("gal", _GALLON_L / 1000, 2, kind="volume"),
)
UNITS = {units.name: units for units in (METRIC, US)}


def format_number(value: float, digits: int = 3, places: int = _ANY_PLACES) -> str:
    """No exponent, and only a space between thousands, so that the number reads the same in every country."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    return f"{value:{',' if abs(value) >= 9999.5 else ''}.{min(_decimals(value, digits), places)}f}".replace(
        ",", "\u00a0"
    )


def _decimals(value: float, digits: int) -> int:
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return max(0, digits - 1 - exponent)


def with_conversions(message: str, units: Units) -> str:
    """A message from `core`, with its metric figures also given in `units`. Metres may be a length or a head."""
    kinds = {"m": "length", "mm": "bore", "mm²": "leak_area", "m/s": "wave_speed", "L/s": "flow"}

    def extended(figure: re.Match[str]) -> str:
        metric, unit = (getattr(system, kinds[figure["symbol"]]) for system in (METRIC, units))
        printed = figure["numbers"].replace(",", "").split(" to ")
        numbers = (unit.number(metric.to_si(float(number))) for number in printed)
        return figure[0] if unit == metric else f"{figure[0]} [{' to '.join(numbers)} {unit.symbol}]"

    return _FIGURE.sub(extended, message)


def parse_number(text: str) -> float:
    """A typed number with a decimal point or comma. "1,200" is refused, as it could be either 1200 or 1.2."""
    typed = " ".join(text.replace("−", "-").split())
    plain = _PLAIN.fullmatch(typed)
    grouped = _GROUPED.fullmatch(typed)
    if plain and grouped and "," in typed:
        raise InputError(
            f"'{typed}' can be read in two ways. Type {typed.replace(',', '')} or {typed.replace(',', '.')}."
        )
    if plain or grouped:
        digits = typed.replace(grouped["mark"], "") if grouped and not plain else typed
        number = float(digits.replace(",", "."))
        if math.isfinite(number):
            return number
    raise InputError(f"'{typed}' is not a number. Type it like 12.5 or 12,5.")


def parse_quantity(text: str, unit: Unit) -> float:
    """A typed number in SI. It is in `unit`, unless another of its kind follows, as in `820 ft`, `10"` or `3/8 in`."""
    typed = " ".join(text.translate(_SPELLINGS).replace("''", '"').split())
    parts = _WITH_UNIT.fullmatch(typed) if len(typed) <= _LONGEST_ENTRY else None
    number, symbol = (
        (parts["number"], parts["unit"] or "")
        if parts
        else (typed[:_LONGEST_ENTRY] + "…" * (len(typed) > _LONGEST_ENTRY), "")
    )
    sizes = _TYPED_UNITS.get(unit.kind, {}) | {"": unit.size, unit.symbol.translate(_SPELLINGS).lower(): unit.size}
    size = sizes.get(symbol.replace(" ", "").lower().removesuffix("."))
    if size is None:
        known = ", ".join(list(_TYPED_UNITS.get(unit.kind, {}))[:8])
        cure = (
            f"Type the number alone for {unit.symbol}, or with one of: {known}." if known else "Type the number alone."
        )
        raise InputError(f"'{text.strip()}' is in no unit that fits here. {cure}")
    if size == _INCH_M and (fraction := _FRACTION.fullmatch(number)):
        return size * (int(fraction["whole"] or 0) + int(fraction["over"]) / int(fraction["under"]))
    if not math.isfinite(value := size * parse_number(number)):
        raise InputError(f"'{typed}' is too large. Type a smaller number.")
    return value
