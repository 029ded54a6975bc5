"""The choices under Report and Baseline. Each carries its tests' ids as its data."""

from PySide6.QtWidgets import QMenu

from core.campaigns import Campaign
from leakgui.plots.chart import shortened
from leakgui.text.words import format_date


def list_reports(menu: QMenu, campaign: Campaign, selected: list[str], shown: list[str]) -> None:
    """What is selected comes first."""
    scopes = {}
    if selected:
        pipe_id = campaign.test(selected[0]).pipe_id
        pipe, title = shortened(campaign.pipe_name(pipe_id)), shortened(campaign.test_title(selected[0]))
        scopes[f"On {pipe}: {title}" if len(selected) == 1 else f"On the {len(selected)} selected"] = selected
        scopes[f"On all tests of {pipe}"] = [test.id for test in campaign.tests_of(pipe_id)]
    scopes["On the whole campaign" if len(shown) == len(campaign.tests) else f"On the {len(shown)} shown"] = shown
    menu.clear()
    for name, test_ids in scopes.items():
        menu.addAction(f"{name}…".replace("&", "&&")).setData(test_ids)


def list_baselines(menu: QMenu, campaign: Campaign, test_id: str) -> None:
    test = campaign.test(test_id)
    others = (other for other in reversed(campaign.tests_of(test.pipe_id)) if other is not test and not other.parts)
    names = {
        other.id: f"{format_date(other.date)}  {shortened(campaign.test_title(other.id))}".strip() for other in others
    }
    menu.clear()
    for baseline_id, name in [(None, "No baseline"), *names.items()]:
        action = menu.addAction(name.replace("&", "&&"))
        action.setCheckable(True)
        action.setChecked(baseline_id == test.baseline_id)
        action.setData(baseline_id)
