import base64
import io
import json
import re
import shlex
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import circuits
import optimize
import studies

PART = "</script><img src=x onerror=window.broken=1>"
FACTOR = "<b>x</b>$\\y$"


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    study = {
        "model": "drive",
        "fixed": {"T_amb": 50, "load": "motor", "m": "v/f"},
        "factors": {
            "f_c": {"low": 60, "high": 180},
            "V_R": [400, 450],
            "f_PWM": {"low": 2e3, "high": 12e3},
            "heatsink": {"low": 0.15, "high": 0.6},
        },
        "optimize": {"maximize": ["service_life"], "minimize": ["cost"], "constraints": ["T_j <= 120"], "trials": 400},
    }
    return studies.run_study(study, tmp_path_factory.mktemp("drive"))


def require(page, name, test, bound):
    """By keyboard alone, but for the menus, which the browser draws."""
    page.focus("#add")
    page.keyboard.press("Enter")
    row = page.locator("#requirements .row").last
    row.locator("select").first.select_option(name)
    row.locator("select").nth(1).select_option(test)
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.type(bound)


def saved(page, button):
    with page.expect_download() as download:
        page.click(button)
    return pd.read_csv(download.value.path())


def test_a_new_requirement_makes_a_new_front_and_the_design_follows(visit, drive, ripplelife):
    page = visit(drive.folder)
    assert (saved(page, "#save-front")["trial"] - 1).tolist() == drive.search.front.index.tolist()
    assert f"cost = {drive.chosen['cost']:.4g} USD" in page.inner_text("#sentence")

    require(page, "thd_out", "≤", "5 %")
    require(page, "service_life", "≥", "8")
    limits = ["T_j <= 120", "thd_out <= 0.05", "service_life >= 70080"]
    front = optimize.front(drive.search.trials, ["cost"], ["service_life"], limits)
    assert set(front.index) - set(drive.search.front.index)
    assert (saved(page, "#save-front")["trial"] - 1).tolist() == front.index.tolist()
    assert f"cost = {optimize.knee(front, ['cost'], ['service_life'])['cost']:.4g} USD" in page.inner_text("#sentence")

    page.select_option("#rule", "lowest cost")
    run = json.loads(ripplelife(*shlex.split(page.input_value("#command"))[1:], "--json").stdout)
    assert run["responses"]["cost"] == front["cost"].min()
    assert run["responses"]["service_life"] == pytest.approx(front["service_life"].iloc[0], rel=1e-9)
    assert circuits.format_quantity(run["responses"]["C"], "F") in page.inner_text("#bill")
    assert f"{front['cost'].min():.2f}" in page.inner_text("#bill")

    require(page, "f_PWM", "≥", "1 MHz")
    assert re.match(r"No trial meets.*nearest miss.*against f_PWM ≥ 1,000 kHz", page.inner_text("#sentence"))
    page.click("#reset")
    assert f"cost = {drive.chosen['cost']:.4g} USD" in page.inner_text("#sentence")


def test_the_keyboard_walks_the_front_and_pins_designs(visit, drive):
    page = visit(drive.folder)
    page.focus("#plot")
    for key in ("Home", "ArrowRight", "p", "End", "p"):
        page.keyboard.press(key)
    assert saved(page, "#save-pins")["cost"].tolist() == pytest.approx(
        drive.search.front["cost"].iloc[[1, -1]].tolist()
    )
    assert page.locator("#comparison th").count() == 3
    page.get_by_label("Colour").select_option("V_R")
    page.get_by_label("Up", exact=True).select_option("T_hot")
    assert "450 V" in page.inner_text("#legend")
    assert "T_hot [°C]" in page.locator("#pareto text").all_text_contents()


def test_the_profiler_holds_the_models_own_runs(visit, drive):
    page = visit(drive.folder)
    assert page.locator("#profiler svg").count() == 3 * 4
    heatsink = json.loads(page.text_content("#profiles"))["factors"][3]
    point = drive.chosen[["f_c", "V_R", "f_PWM"]].to_dict() | {"T_amb": 50, "load": "motor", "m": "v/f"}
    assert heatsink["curves"][2][0] == pytest.approx(
        circuits.simulate("drive", heatsink=0.15, **point).responses["T_j"]
    )


def test_the_review_prints_on_one_page_and_the_report_fits_a_phone(visit, drive):
    page = visit(drive.folder)
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 375")
    page.evaluate("() => { window.print = () => {} }")
    page.click("#print-sheet")
    assert all(words in page.inner_text("#sheet") for words in ("heat of the capacitor", "Margin", "AN 21-001"))
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter"))) == 1
    page.set_viewport_size({"width": 732, "height": 973})  # the paper, within its margins
    page.emulate_media(media="print")
    assert min(page.eval_on_selector_all("#sheet img", "all => all.map(each => each.height)")) > 100


# Each picture's pixels for an inch as it was drawn, at 160 to the inch, and whether its frame hides a part of it.
PICTURES = """images => images.map(image => ({
    scale: 160 * image.width / image.naturalWidth, hidden: image.width > image.parentNode.clientWidth,
    scrolls: getComputedStyle(image.parentNode).overflowX === "auto", alt: image.alt }))"""


@pytest.mark.parametrize("width", [375, 1280])
def test_every_figures_labels_can_be_read_and_the_page_does_not_scroll_sideways(visit, drive, width):
    page = visit(drive.folder)
    page.set_viewport_size({"width": width, "height": 700})
    page.eval_on_selector_all("details", "all => all.forEach(each => { each.open = true })")
    page.wait_for_function(f"() => document.documentElement.scrollWidth <= {width}")
    pictures = page.eval_on_selector_all("img", PICTURES)
    assert min(each["scale"] for each in pictures) * 9 / 72 >= 10.5  # the pixels of an axis's numbers, at 9 points
    assert all(each["scrolls"] for each in pictures if each["hidden"])
    waveforms = [each["hidden"] for each in pictures if each["alt"].startswith("Waveforms")]
    assert waveforms == [False] * 4
    sizes = page.eval_on_selector_all("svg text", "all => all.map(x => parseFloat(getComputedStyle(x).fontSize))")
    assert min(sizes) >= 10.5
    assert min(page.eval_on_selector_all(".bars td:first-child", "all => all.map(x => x.clientWidth)")) > 80


def test_a_chart_is_cut_into_panels_between_their_labels(visit, drive):
    sources = visit(drive.folder).eval_on_selector_all("#sheet img", "all => all.map(each => each.src)")
    assert len(sources) == 4
    for source in sources:
        grey = np.asarray(Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2]))).convert("L"))
        assert grey.min() < 100
        assert min(edge.min() for edge in (grey[0], grey[-1], grey[:, 0], grey[:, -1])) > 240


def test_a_long_name_on_the_bill_breaks_between_its_phrases(visit, drive):
    page = visit(drive.folder)
    part = drive.bill_of_materials.set_index("role")["part"]["heatsink"]
    assert page.locator("#bill td", has_text="extrusion").inner_text() == f"1 × {part}"
    assert page.locator("#bill td", has_text="extrusion").locator(".phrase").count() == part.count(",") + 1
    assert page.evaluate("() => bill.scrollWidth <= bill.clientWidth")


def test_a_reviews_losses_add_up_and_any_design_gets_its_page(ripplelife, tmp_path):
    run = circuits.simulate("capacitor", current=5, f=300)
    assert [each.watts for each in run.review().bands["capacitor"]] == pytest.approx([run.responses["p_loss"]])
    run = circuits.simulate("drive", load="rl", R_load=3.4)
    output = 3 * 3.4 * run.responses["i_out_rms"] ** 2
    assert sum(run.review().losses.values()) == pytest.approx(output / run.responses["efficiency"] - output, rel=0.01)
    ripplelife("simulate", "drive", "--set", "profile=hot-desert", "--sheet", "page.html")
    assert "through the profile" in (tmp_path / "page.html").read_text("utf-8")


def test_twenty_thousand_trials_stay_under_five_megabytes(visit, tmp_path):
    study = {
        "model": "drive",
        "factors": {
            name: {"low": low, "high": 2 * low}
            for name, low in {"f_c": 50, "Q": 2.4, "V_R": 350, "heatsink": 0.2}.items()
        },
        "design": {"kind": "latin-hypercube", "runs": 20_000},
        "anova": {"responses": ["life", "cost"]},
        "optimize": {"maximize": ["life"], "minimize": ["cost", "volume"], "trials": 0},
    }
    result = studies.run_study(study, tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 5e6
    page = visit(tmp_path)
    assert page.inner_text("#counts").startswith("20,000 of 20,000")
    assert np.array_equal(saved(page, "#save-front")["trial"] - 1, result.search.front.index)
    assert page.locator("#parallel polyline").count() > 2


def test_bills_are_found_for_runs_that_are_older_than_the_search(visit, write, tmp_path):
    sinks = write("h.csv", f"part,R_th,price\n{PART},0.5,5\n=B,0.3,30\nC,0.1,900\n")
    study = {"model": "drive", "catalogues": {"heatsinks": str(sinks)}, "factors": {"heatsink": "all"}}
    studies.run_study(study, tmp_path / "out")
    study["optimize"] = {"maximize": ["life"], "minimize": ["cost"], "seed": 7}
    study["margins"] = {"vary": {"C": "±20 %"}, "samples": 10}
    page = visit(studies.run_study(study, tmp_path / "out").folder)
    assert page.inner_text("#answer").startswith("Build heatsink = =B")
    page.locator("#pareto circle").first.click()
    assert f"1 × {PART}" in page.inner_text("#bill")
    assert f"heatsink={PART}" in shlex.split(page.input_value("#command"))
    assert "life_p10" in page.text_content("#details")
    assert saved(page, "#save-all")["heatsink"].tolist() == [PART, "'=B", "C"]
    page.click("#front-list summary")
    for expected in ([PART, "=B", "C"], ["C", "=B", PART]):
        page.locator("#front th", has_text="cost [USD]").click()
        assert page.locator("#front td:first-child").all_inner_texts() == expected
    assert all(words in page.inner_text("body") for words in ("optimize 7", "optuna", '"heatsink" = "all"'))


def test_html_in_factor_and_response_names_stays_text(visit, write, tmp_path):
    write("m.py", f"def f(**k):\n    x = k[{FACTOR!r}]\n    return {{'../a': x, 'b': (1 - x) ** 2, 'c': k['z'] - x}}")
    factors = f"[factors]\n{json.dumps(FACTOR)} = {{ low = 0, high = 1 }}\nz = [1, 2]\n"
    path = write(
        "s.toml",
        f'title = "{PART}"\nmodel = "m.py:f"\n{factors}[anova]\n[optimize]\nminimize = ["../a", "b", "c"]\ntrials = 20',
    )
    page = visit(studies.run_study(path, tmp_path / "out").folder)
    assert (page.inner_text("h1"), FACTOR in page.inner_text("#sentence"), FACTOR in page.inner_text("#answer")) == (
        PART,
        True,
        True,
    )
    page.get_by_label("Up", exact=True).select_option("c")
    assert "c" in page.locator("#pareto text").all_text_contents()
    profiles = json.loads(page.text_content("#profiles"))
    assert profiles["factors"][0]["curves"][1] == pytest.approx(
        (1 - np.array(profiles["factors"][0]["x"])) ** 2, abs=1e-9
    )
    assert len(list(tmp_path.glob("out/anova_*.csv"))) == 3


def test_a_limit_at_the_nominal_point_is_not_shown_as_broken_at_a_corner(visit, tmp_path):
    goal = {"minimize": ["cost"], "constraints": ["v_dc@nominal >= 270"]}
    study = {"model": "drive", "factors": {"V_R": [400, 450]}, "corners": {"low": {"V_LL": 180}}, "optimize": goal}
    result = studies.run_study(study, tmp_path)
    assert result.chosen["v_dc@low"] < 270 < result.chosen["v_dc"]
    assert "at low (where it has no limit)" in " ".join(result.answer)
    page = visit(tmp_path)
    assert ">= 270 V at nominal\tnominal" in page.inner_text("#sheet")
    assert json.loads(page.text_content("#profiles"))["factors"][0]["curves"][1][0] == pytest.approx(
        result.chosen["v_dc"], rel=1e-3
    )
    assert "1e+12" not in page.inner_text("#sheet")


def test_a_fitted_profile_follows_a_power_law_and_its_ticks_do_not_touch(visit, write, tmp_path, monkeypatch):
    write("model.py", "def f(C, a, b, c):\n    return {'ripple': 1e3 / C, 'cost': C + a + b + c}")
    monkeypatch.chdir(tmp_path)
    factors = {"C": {"low": 200, "high": 3000, "log": True}} | {name: {"low": 0, "high": 1} for name in "abc"}
    goal = {"minimize": ["ripple", "cost"], "trials": 40}
    page = visit(
        studies.run_study({"model": "model.py:f", "factors": factors, "optimize": goal}, "out").folder.resolve()
    )
    along = json.loads(page.text_content("#profiles"))["factors"][0]
    assert along["curves"][0] == pytest.approx([1e3 / C for C in along["x"]], rel=1e-4)
    page.set_viewport_size({"width": 375, "height": 700})
    page.reload()
    ticks = page.locator("#profiler svg").first.locator("text[text-anchor=middle]:not([transform])")
    boxes = [each.bounding_box() for each in ticks.all()]
    assert len(boxes) >= 2
    assert all(left["x"] + left["width"] < right["x"] for left, right in pairwise(boxes))
