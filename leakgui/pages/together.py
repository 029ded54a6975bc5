"""Steps 1 to 3 of an answer from several tests: which they are. Their files and setups are changed in each."""

from leakgui.document.readiness import dated_title
from leakgui.pages.page import Page
from leakgui.text.places import spot_of
from leakgui.widgets.labels import MessageLabel, PlainLabel
from leakgui.widgets.layouts import action_button, column, row
from leakgui.widgets.text_table import TextTable

_HINT = "These tests are fitted on one wall. To change a recording or a setup, double-click its test."


class TogetherPage(Page):
    def build(self) -> None:
        self.tests, self.problem = TextTable("Tests"), MessageLabel("warning")
        self.tests.activated.connect(lambda index: self._open(index.row()))
        run = row(action_button(self.commands.analyse, "Combine", primary=True), None)
        self.body.addLayout(
            column(self.header("Tests together"), PlainLabel(_HINT, "hint"), self.tests, self.problem, run)
        )
        self.commands.analysis.changed.connect(self.refresh_if_shown)

    def refresh(self) -> None:
        campaign, rows = self.document.campaign, []
        for number, test in enumerate(campaign.parts_of(self.document.test.id), 1):
            valve = campaign.setup_of(test.id).valve
            where = spot_of(valve, self.context.units) if valve else "at the end of the line"
            rows.append([str(number), dated_title(campaign, test), where])
        self.tests.show_rows(["Test", "Name", "Valve"], rows)
        self.problem.say(self.commands.analysis.problem)

    def _open(self, number: int) -> None:
        self.document.select(self.document.campaign.parts_of(self.document.test.id)[number].id)
