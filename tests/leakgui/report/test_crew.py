"""The page that a crew takes to each leak."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.analysis.result import Alternative
from core.campaigns import Letterhead, open_leaks, with_status
from core.messages import InputError, Notice
from core.networks import Place
from core.pipeline import Landmark
from core.progress import SILENT
from leakgui.report.contents import gather
from leakgui.report.crew import write_crew_page
from leakgui.report.styles import BODY, wrapped
from leakgui.text.places import directions
from leakgui.text.units import METRIC, US
from tests.core.campaigns.made_up import SETUP, leak, result
from tests.leakgui.plots.made_up_results import TWIN_LEAK, ZONE, leak_at, zone_result
from tests.leakgui.report.paper import HEIGHT, Print, campaign_of, laid_out

ARABIC, HEBREW = "شارع النيل 12", "רחוב הרצל"
LEAK = leak_at(120.0, "Church Road")


def zone(street="Vicarage Way", hydrant="Hydrant", **network):
    """Three hydrants lie 20 and 40 m before the leak and 70 m beyond it."""
    links = tuple(replace(link, street=street) if link.name == LEAK.pipe else link for link in ZONE.network.links)
    marks = tuple(Landmark(f"{hydrant} {at_m}", at_m, pipe=LEAK.pipe) for at_m in (80, 100, 190))
    return replace(ZONE, network=replace(ZONE.network, links=links, **network), landmarks=marks)


def printed(campaign):
    (job,) = gather(campaign, None, ["crew"], METRIC, SILENT).jobs
    return Print.of_page(lambda pages: write_crew_page(pages, Letterhead(), job, METRIC))


def test_a_leak_has_one_page_with_its_street_two_hydrants_and_its_range(report):
    found = zone_result(LEAK, leak_at(50.0, "Mill Lane", 1.0), warnings=(Notice("more_leaks", "There may be more."),))
    first, second = report(campaign_of(zone(), found), "crew")
    crew = ["Leak on Vicarage Way", "120 m along it from Cross", "117 to 123 m from Cross", "There may be more."]
    crew += ["Hydrant 100: 20.0 m along the pipe, towards node H7", "Hydrant 190: 70.0 m along the pipe, towards Cross"]
    crew += ["A: Hydrant 100", "260 m³ a day", "latitude 51.50", "range to listen on", "by listening", "Signature"]
    assert [words for words in crew if words not in first] == []
    assert "Leak 2" in second
    assert "Hydrant 80: 430 m along the pipes, by way of Cross" in second


def test_with_no_hydrants_on_the_map_those_of_the_tests_serve(report):
    (page,) = report(campaign_of(ZONE, zone_result(LEAK)), "crew")
    assert "The hydrant at node H7: 280 m along the pipe, towards Cross" in page
    assert "The hydrant at node H3: 420 m along the pipes, by way of Cross" in page


def test_a_line_has_its_page_in_us_units_too(report):
    (page,) = report(campaign_of(SETUP, result(leaks=(leak(500.0),))), "crew", units=US)
    crew = ["Leak at 1640 ft", "Hydrant 12: 213 ft along the pipe, towards the reservoir", "Mill Lane: 984 ft"]
    assert [words for words in crew if words not in page] == []
    assert not any(unit in page for unit in (" m ", "L/s", " mm", "m³"))


def test_each_place_has_a_code_that_drops_a_pin_there(qapp):
    other, own = printed(campaign_of(ZONE, zone_result(TWIN_LEAK))).codes()
    assert own == "geo:51.504980,-0.122550?q=51.504980,-0.122550"
    # The Ordnance Survey's grid square TQ 30280 80000 lies just south of Charing Cross.
    assert [float(part) for part in other.partition("?q=")[2].split(",")] == pytest.approx([51.504, -0.1243], abs=3e-4)


@pytest.mark.parametrize(
    ("crs", "words"),
    [(None, "not tied to a coordinate system"), ("+proj=utm +zone=31 +ellps=intl", "hundreds of metres off")],
)
def test_a_code_that_is_missing_or_may_mislead_is_explained(report, crs, words):
    assert words in report(campaign_of(zone(crs=crs), zone_result(LEAK)), "crew")[0]


def test_nobody_is_told_to_dig_on_a_result_in_doubt_or_for_a_repaired_leak(report):
    campaign = campaign_of(SETUP, result())
    assert "Dig At 600 m" in report(campaign, "crew")[0]
    (page,) = report(campaign.with_setup(campaign.tests[0].id, replace(SETUP, flow_l_s=9.0)), "crew")
    assert ("Out of date" in page, "Dig At" in page) == (True, False)
    vague = replace(result(), leaks=(replace(leak(), position_interval_m=(450.0, 780.0)),))
    assert "Where At 600 m" in report(campaign_of(SETUP, vague), "crew")[0]
    found = with_status(campaign, open_leaks(campaign)[0], "confirmed", Place(position_m=604.0))
    assert "Leak found at 604 m" in report(found, "crew")[0]
    with pytest.raises(InputError, match="No leak is open"):
        report(with_status(campaign, open_leaks(campaign)[0], "repaired"), "crew")


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.text(min_size=1, max_size=8), st.sampled_from([1, 2000]), st.integers(0, 6))
def test_whatever_the_names_and_the_places_all_is_on_the_one_page(qapp, word, times, others):
    name = word * times
    places = tuple(Alternative("Mill Lane", 40.0 * n, (40.0 * n - 3, 40.0 * n + 3)) for n in range(1, others + 1))
    found = zone_result(replace(LEAK, alternatives=places), warnings=(Notice("two_places", "Test again. " * 40),))
    page = printed(campaign_of(replace(zone(name, name), name=name), found))
    last, signature = (
        next(box for text, box in page.outlines.items() if text.startswith(e)) for e in ("Outcome", "Signa")
    )
    assert last.boundingRect().bottom() < signature.boundingRect().top() < 2 * HEIGHT


@pytest.mark.parametrize("name", [ARABIC, HEBREW, f"12 {HEBREW}", "\u202eMill Lane", f"\u2069{ARABIC}"])
def test_a_name_from_right_to_left_leaves_the_directions_in_order(qapp, name):
    sentence = f"Dig {directions(LEAK.pipe, 120.0, zone(name, name), METRIC)}."
    figures = ("Dig", "120", "along", "280", "that", "20.0", "towards")
    for text in (sentence, sentence.replace("(pipe Church Road)", "")):
        for line in [*wrapped(text, BODY, 5000), *wrapped(text, BODY, 70), *wrapped(text, BODY, 250)]:
            layout = laid_out(line, BODY.font)
            lefts = [layout.lineAt(0).cursorToX(line.index(each) + 1)[0] for each in figures if each in line]
            names = [layout.lineAt(0).cursorToX(n)[0] for n, letter in enumerate(line) if letter in "يה"]
            assert lefts == sorted(lefts)
            if "120" in line and "20.0" not in line:
                assert max(names, default=0) < layout.lineAt(0).cursorToX(line.index("120") + 1)[0]


def test_arabic_and_hebrew_names_are_drawn_in_their_letters(qapp):
    page = printed(campaign_of(replace(zone(ARABIC, HEBREW), name=ARABIC), zone_result(LEAK)))
    texts = [text for text in page.glyphs if "شارع" in text or "רחוב" in text]
    assert len(texts) >= 8
    assert [text for text in texts if 0 in page.glyphs[text]] == []  # glyph 0 is the box


def test_letters_that_no_font_has_do_not_take_the_distance_with_them(qapp):
    (line,) = wrapped(f"Dig on \U00011a00\U00011a0b, 45.0 m from {ARABIC}", BODY, 900)  # Zanabazar Square
    glyphs = [number for run in laid_out(line, BODY.font).glyphRuns() for number in run.glyphIndexes()]
    assert ("45.0 m" in line, "شارع" in line, 0 in glyphs) == (True, True, False)
