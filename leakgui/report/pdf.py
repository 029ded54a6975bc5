"""The report as a PDF, from any thread, with or without a display."""

import gc
import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF
from PySide6.QtGui import QFont, QFontDatabase, QPageLayout, QPageSize, QPainter, QPdfWriter
from PySide6.QtWidgets import QApplication

from core import __version__, file_kinds, files
from core.campaigns import Campaign, run_apart
from core.messages import InputError
from core.networks import in_bulk
from core.progress import SILENT, Part, Progress
from leakgui.report.contents import Contents, Reader, gather
from leakgui.report.crew import write_crew_page
from leakgui.report.manager import write_manager_page
from leakgui.report.pages import PdfPages
from leakgui.report.sections import Sections
from leakgui.text.units import US, Units

Writer = Callable[[PdfPages, Progress], None]

_MARGINS_MM = QMarginsF(17, 14, 17, 10)


def write_pdf(path: Path, units: Units, title: str, write: Writer, progress: Progress = SILENT) -> None:
    """`write` fills the pages: A4, or Letter with US units. It must be fit to pickle.

    Only a process's main thread may draw charts. So from a worker thread they are drawn in a process of their own,
    and the window stays alive however long the report is.
    """
    files.check_writable(path, file_kinds.PDF)
    draw = partial(_draw, units, title, write)
    here = threading.current_thread() is threading.main_thread()
    files.write_file(path, draw(progress) if here else run_apart(draw, progress))


def write_report(
    campaign: Campaign,
    path: Path,
    units: Units,
    test_ids: Sequence[str] | None = None,
    progress: Progress = SILENT,
    readers: Sequence[Reader] = ("engineer",),
) -> None:
    """Report on the given tests, or on all. Stored results are shown as they are: nothing is analysed."""
    contents = gather(campaign, test_ids, readers, units, Part(progress, 0.0, 0.05))
    write_pdf(path, units, "Leak test report", partial(_write, contents, units), Part(progress, 0.05, 1.0))


def _write(contents: Contents, units: Units, pages: PdfPages, progress: Progress) -> None:
    head = contents.letterhead
    pages.set_logo(head.logo)
    if contents.briefing:
        write_manager_page(pages, head, contents.briefing, units)
    for index, job in enumerate(contents.jobs):
        progress.report(0 if contents.details else index / len(contents.jobs), "Writing the crew's pages")
        write_crew_page(pages, head, job, units)
    if contents.details:
        with closing(Sections(pages, units)) as sections:
            sections.write(head, contents.details, progress)


def _draw(units: Units, title: str, write: Writer, progress: Progress) -> bytes:
    if QApplication.instance() is None:
        start_qt()
    if not QFontDatabase.families():
        raise InputError("No font is installed, so the report would be blank. Install one, such as fonts-dejavu-core.")
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(96)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter if units == US else QPageSize.PageSizeId.A4))
    writer.setPageMargins(_MARGINS_MM, QPageLayout.Unit.Millimeter)
    writer.setTitle(title)
    writer.setCreator(f"LeakGUI {__version__}")
    with in_bulk(), QPainter(writer) as painter:  # no garbage may be collected inside Qt: see leakgui.collector
        write(PdfPages(writer, painter), progress)
    gc.collect()  # the charts' menus and items, while the application still stands
    return bytes(buffer.data().data())


def start_qt() -> None:
    """On Windows the offscreen platform does not see the system's fonts, and the native one needs no display."""
    windows = sys.platform == "win32"
    os.environ["QT_ENABLE_HIGHDPI_SCALING"] = "0"  # the page must not depend on the screen
    QApplication.setDesktopSettingsAware(False)
    QApplication(["leakgui", "-platform", "windows" if windows else "offscreen"])
    if windows:
        QApplication.setFont(QFont(["Segoe UI", "Arial", "DejaVu Sans"], 9))
