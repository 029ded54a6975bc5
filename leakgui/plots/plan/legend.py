"""The key under a plan, and its scale bar."""

import math
from collections.abc import Collection, Iterator

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from leakgui.plots.chart import chart_font, see_through
from leakgui.plots.plan import symbols
from leakgui.plots.plan.overlay import Band, Colouring, MarkerKind, Overlay
from leakgui.text.units import Units
from leakgui.theme import Theme

Entry = tuple[Band | MarkerKind | None, str]  # None is the colouring's title

_PLAIN = Band("", "good", ())
_LINE_HEIGHT = 22
_SAMPLE = 24
_LONGEST_BAR = 110
_SELF_EVIDENT = ("leak", "old_leak", "alternative", "valve", "selected")  # each has its name beside it


class Legend:
    """Flows over as many lines as its width needs."""

    def __init__(self, overlay: Overlay, kinds: Collection[MarkerKind], *, plain_pipes: bool = False) -> None:
        self._entries: list[Entry] = []
        self._lit = Band(overlay.lit_label, "good", overlay.lit)
        if colouring := overlay.colouring:
            self._entries += [(None, colouring.title), *((band, band.label) for band in colouring.bands)]
        self._entries += [(_PLAIN, (overlay.colouring or Colouring).plain_label)] * plain_pipes
        if overlay.lit and overlay.lit_label:
            self._entries.append((self._lit, overlay.lit_label))
        self._entries += [item for item in symbols.NAMES.items() if item[0] in kinds and item[0] not in _SELF_EVIDENT]

    def height(self, width: float) -> float:
        """An empty key has a line too, or the plan would shift under the pointer when the first sign is placed."""
        return max((box.bottom() for _, box in self._boxes(width)), default=_LINE_HEIGHT + 2.0) + 2

    def paint(self, painter: QPainter, box: QRectF, theme: Theme) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for (sample, text), place in self._boxes(box.width()):
            place.translate(box.topLeft())
            middle = QPointF(place.left() + _SAMPLE / 2 - 2, place.center().y())
            if isinstance(sample, Band):
                pen = symbols.lit_pen(theme) if sample is self._lit else symbols.tone_pen(sample.tone, theme)
                painter.setPen(symbols.plain_pen(theme, faint=True) if sample is _PLAIN else pen)
                arm = QPointF(3 if sample is self._lit else 7, 0)  # a broad pen's caps reach far
                painter.drawLine(middle - arm, middle + arm)
            elif sample:
                symbols.draw_symbol(painter, sample, middle - symbols.outline(sample).center(), theme)
            painter.setFont(chart_font(bold=sample is None))
            painter.setPen(QColor(theme.text))
            painter.drawText(place.adjusted(_SAMPLE * bool(sample), 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, text)

    def _boxes(self, width: float) -> Iterator[tuple[Entry, QRectF]]:
        x, y = 6.0, 2.0
        for sample, text in self._entries:
            needed = QFontMetricsF(chart_font(bold=sample is None)).horizontalAdvance(text) + _SAMPLE * bool(sample) + 4
            if x + needed > width and x > 6:
                x, y = 6.0, y + _LINE_HEIGHT
            yield (sample, text), QRectF(x, y, needed, _LINE_HEIGHT)
            x += needed + 8


def draw_scale_bar(painter: QPainter, box: QRectF, pixels_per_m: float, units: Units, theme: Theme) -> QRectF:
    """A round length, in the lower left corner. Returns the room that it takes."""
    longest = units.length.from_si(_LONGEST_BAR / pixels_per_m)
    power = 10.0 ** math.floor(math.log10(longest))
    length = max(digit * power for digit in (1, 2, 5) if digit * power <= longest * 1.001)
    width, x, y = units.length.to_si(length) * pixels_per_m, box.left() + 8, box.bottom() - 6
    text = f"{length:.{max(0, -round(math.log10(power)))}f} {units.length.symbol}"
    room = QRectF(x - 3, y - 20, max(width, QFontMetricsF(chart_font()).horizontalAdvance(text) + 8) + 6, 24)
    painter.fillRect(room, see_through(theme.surface, 0.8))
    painter.setPen(QPen(QColor(theme.text), 1.2))
    painter.drawLines([QLineF(x, y, x + width, y), QLineF(x, y, x, y - 5), QLineF(x + width, y, x + width, y - 5)])
    painter.setFont(chart_font())
    painter.drawText(QPointF(x + 4, y - 6), text)
    return room
