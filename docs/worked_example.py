"""`python docs/worked_example.py` draws the picture of docs/analysis.md again, from the Hill Road example."""

from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from core.analysis import analyse
from core.examples import FOLDER
from core.pipeline import load_setup
from core.recordings import read_recording
from leakgui.plots.chart import DASHES, LINE, Chart, Plot, see_through
from leakgui.report.pdf import start_qt
from leakgui.theme import LIGHT

MEASURED, MODELLED = LIGHT.series[:2]


def label(plot: Plot, x: float, y: float, text: str) -> None:
    item = pg.TextItem(text, LIGHT.text, anchor=(0, 1))
    item.setPos(x, y)
    plot.addItem(item, ignoreBounds=True)


def main() -> None:
    start_qt()
    setup = load_setup(FOLDER / "hill-road.toml")
    result = analyse(setup, [read_recording(FOLDER / "hill-road.csv")])
    trace, scan, (leak,) = result.comparisons[0], result.scan, result.leaks
    assert scan is not None
    trip_s, echo_s = (2 * (setup.length_m - at_m) / result.wave_speed_m_s for at_m in (0, leak.position_m))
    chart = Chart(LIGHT)
    whole, first, along = (chart.add_plot(row) for row in range(3))
    keys = [(LINE, MEASURED, "Measured"), (LINE, MODELLED, "Modelled")]
    high = (trace.time_s > 0.1 * trip_s) & (trace.time_s < 0.98 * trip_s)
    for plot, title, shown in ((whole, "1. The record", slice(None)), (first, "2. The shaded part, magnified", high)):
        plot.reset(LIGHT, "Time after the closure (s)", f"{title}: pressure (m)", keys)
        for head_m, colour in ((trace.measured_m, MEASURED), (trace.modelled_m, MODELLED)):
            plot.plot(trace.time_s[shown], head_m[shown], pen=pg.mkPen(colour, width=2), antialias=True)
    whole.shade(0.1 * trip_s, 0.98 * trip_s, see_through(MEASURED, 0.15))
    label(first, echo_s + 0.06, float(np.interp(echo_s, trace.time_s, trace.modelled_m)) - 0.1, "← The leak's echo")
    along.reset(
        LIGHT, "Distance from the reservoir (m)", "3. Likelihood of a leak (σ)", [(DASHES, LIGHT.leak, "Threshold")]
    )
    along.plot(scan.position_m, scan.score, pen=pg.mkPen(MEASURED, width=2), antialias=True)
    along.addLine(y=scan.threshold, pen=pg.mkPen(LIGHT.leak, width=2, style=Qt.PenStyle.DashLine))
    label(along, leak.position_m - 50, 0.7 * scan.score.max(), f"Leak at {leak.position_m:.0f} m")
    chart.resize(900, 660)
    chart.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    chart.show()
    if not chart.grab().save(str(Path(__file__).parent / "images" / "worked-example.png")):
        raise OSError("Cannot write worked-example.png")
    print(f"{result.wave_speed_m_s:.0f} m/s, round trip {trip_s:.2f} s, echo after {echo_s:.2f} s: {leak}")


if __name__ == "__main__":
    main()
