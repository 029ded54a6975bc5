"""The stack of pages. Each is imported and built when it is first shown, so that the window opens quickly."""

from PySide6.QtWidgets import QStackedWidget

from leakgui.commands.actions import Actions
from leakgui.document.context import Context
from leakgui.pages.page import Page


class Pages(QStackedWidget):
    def __init__(self, context: Context, actions: Actions) -> None:
        super().__init__()
        self._context, self._actions = context, actions
        self._built: dict[str, Page] = {}
        self.name = "Recording"
        context.changed.connect(self._follow)

    def turn_to(self, name: str) -> None:
        self.name = name
        self._follow().take_focus()

    def _follow(self) -> Page:
        test = self._context.document.test
        name = "Welcome" if self.name == "Recording" and not (test.recordings or test.noise) else self.name
        if test.parts and self.name in ("Recording", "Pipe", "Analyse"):
            name = "Together"
        if name == "Pipe" and self._context.document.setup.network:
            name = "Network"
        if name not in self._built:
            self._built[name] = _page_class(name)(self._context, self._actions)
            self.addWidget(self._built[name])
        self.setCurrentWidget(self._built[name])
        return self._built[name]


def _page_class(name: str) -> type[Page]:
    """Plain import statements, which the installer's bundler can follow."""
    page: type[Page]
    match name:
        case "Welcome":
            from leakgui.pages.recording.welcome import WelcomePage as page
        case "Recording":
            from leakgui.pages.recording.page import RecordingPage as page
        case "Pipe":
            from leakgui.pages.pipe.line_page import LinePage as page
        case "Network":
            from leakgui.pages.pipe.network_page import NetworkPage as page
        case "Analyse":
            from leakgui.pages.analyse import AnalysePage as page
        case "Together":
            from leakgui.pages.together import TogetherPage as page
        case "Result":
            from leakgui.pages.result.page import ResultPage as page
        case "Review":
            from leakgui.pages.review.page import ReviewPage as page
        case _:
            from leakgui.pages.plan.page import PlanPage as page
    return page
