import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import studies

# .ci/wheel runs the examples whole. Here a search is cut short, to these trials or else to 80.
TRIALS = {"boost-pfc": 40, "buck": 200, "drive": 200, "drive-parts": 240, "flyback": 120, "netlist": 120, "ngspice": 40}
# This one tries all its settings, each of them slow. So two factors are fixed at the levels of its front.
FIXED = {"pfc": {'"C1.capacitor"': "450VXH470MEFCSN35X40", "L": "680 uH"}}


def cut_short(name, text):
    for factor, level in FIXED.get(name, {}).items():
        text = re.sub(f'(?m)^{factor} = .*"{level}".*', "", text).replace("[fixed]", f'[fixed]\n{factor} = "{level}"')
    return re.sub(r"(?<=trials = )\d+", lambda whole: str(min(int(whole[0]), TRIALS.get(name, 80))), text)


def strict(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_simulate_prints_the_promised_json(ripplelife):
    done = ripplelife("simulate", "drive", "--set", "C=4.7 mF", "--set", "V_R=250", "--json", new_process=True)
    found = strict(done.stdout)
    assert (found["model"], found["status"], found["parameters"]["C"]) == ("drive", "infeasible", 0.0047)
    assert (round(found["responses"]["v_dc"]), found["responses"]["life"]) == (278, None)


def test_anova_prints_the_papers_table(ripplelife, write):
    table = write(
        "table-III.csv",
        "f_c,Q,V_R,f_PWM,life\n50,2.4,350,900,670\n50,2.4,450,4500,1492\n50,5,350,4500,326\n50,5,450,900,550\n"
        "100,2.4,350,4500,657\n100,2.4,450,900,567\n100,5,350,900,70\n100,5,450,4500,157\n",
    )
    found = strict(ripplelife("anova", table, "--response", "life", "--alpha", 0.2, "--json").stdout)
    assert (found["response"], found["n"], found["alpha"], found["residual"]["df"]) == ("life", 8, 0.2, 3)
    assert [row["sum_sq"] for row in found["table"]] == pytest.approx([314821.125, 651511.125, 135981.125, 75078.125])
    assert {"term", "df", "sum_sq", "mean_sq", "F", "p", "effect", "significant", "aliases"} <= set(found["table"][0])


def test_a_run_sheet_filled_in_by_a_spreadsheet_goes_into_anova(ripplelife, write, tmp_path):
    write(
        "s.toml",
        '[factors]\nC = ["470 uF", "1 mF"]\nmode = ["=a", "None"]\n[design]\nreplicates = 2\nblocks = 2\nseed = 1',
    )
    sheet = pd.read_csv(write("sheet.csv", ripplelife("design", "s.toml").stdout), keep_default_na=False)
    sheet["Life (kh)"] = 10.0 * (sheet["C"] > 5e-4) + sheet["block"]
    sheet.to_excel(tmp_path / "sheet.xlsx", index=False)
    table = strict(ripplelife("anova", "sheet.xlsx", "--response", "life", "--json").stdout)["table"]
    assert {row["term"]: row["effect"] for row in table} == pytest.approx({"block": 1, "C": 10, "mode": 0})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("simulate drive --set Q", "--set Q"),
        ("simulate drive --set f_PWM=1GHz", "200 kHz"),
        ("models boost", "did you mean 'boost-pfc'"),
        ("init driv", "did you mean 'drive'"),
        ("run none.toml", "none.toml: No such file"),
        ("anova . --response y", "Is a directory"),
    ],
)
def test_bad_input_exits_2_with_one_message(ripplelife, arguments, message):
    done = ripplelife(*arguments.split(), code=2)
    assert (done.stdout, len(done.stderr.splitlines()), message in done.stderr) == ("", 1, True)


def test_init_never_overwrites(ripplelife, write):
    mine = write("drive.toml", "mine")
    ripplelife("init", "drive", code=2, new_process=True)
    assert mine.read_text() == "mine"


def test_help_loads_no_numerical_library():
    code = "import sys, studies._command.cli; print(*sys.modules)"
    assert not {"numpy", "pandas", "pydantic", "numba"} & set(
        subprocess.check_output([sys.executable, "-c", code], text=True).split()
    )


def test_the_bench_example_chooses_a_setting_whose_intervals_hold_its_formulas_values(ripplelife, tmp_path):
    ripplelife("init", "bench")
    found = strict(ripplelife("run", "bench.toml", "--out", "out", "--json").stdout)
    (R, dead, C, pad), expected = found["confirmation"]["setting"].values(), found["confirmation"]["expected"]
    truth = {
        "Tcase": 25 + 4 * (7 + 0.12 * R + 2.3e9 * C + 4e6 * dead + 4e-8 / dead),
        "overshoot": 105 / ((1 + R / 8) * (1 + C / 4e-10)) ** 0.5,
    }
    assert pad == "grease" and expected["overshoot"]["high"] <= 40
    assert all(expected[name]["low"] < value < expected[name]["high"] for name, value in truth.items())
    assert (tmp_path / "out/figures/left-out.png").exists() and found["warnings"] == []
    assert [list(run) for run in strict(ripplelife("next", "bench.toml", "--runs", "2", "--json").stdout)["runs"]] == [
        ["Rg", "deadtime", "Csnub", "TIM"]
    ] * 2


@pytest.mark.parametrize("name", [name for name in studies.examples() if name != "bench"])
def test_every_example_runs_to_its_tables_figures_and_report(ripplelife, write, tmp_path, name):
    if name == "ngspice" and not shutil.which("ngspice"):
        pytest.skip("ngspice is not installed")
    ripplelife("init", name)
    out, text = tmp_path / "out", (tmp_path / f"{name}.toml").read_text()
    found = strict(ripplelife("run", write("s.toml", cut_short(name, text)), "--out", "out", "--json").stdout)
    assert "uild" in " ".join(found["answer"])
    assert (
        {path.stem for path in out.glob("figures/*.png")} == {path.stem for path in out.glob("figures/*.svg")} != set()
    )
    assert bool(list(out.glob("anova_*.csv"))) == ("[anova]" in text)
    if "[optimize]" in text:
        runs, trials, front = (pd.read_csv(out / f"{table}.csv") for table in ("runs", "trials", "pareto"))
        assert (len(front) > 3, set(front["status"])) == (True, {"ok"})
        assert list(front) == list(trials)
        assert list(runs) == list(trials) or "[margins]" in text


@pytest.mark.parametrize("name", ["drive", "drive-paper"])
def test_the_example_scripts_run(tmp_path, name):
    script = Path(studies.write_example(name, tmp_path, script=True)[-1])
    script.write_text(re.sub(r'(?<="trials": )\d+', str(TRIALS["drive"]), script.read_text()))
    assert "life" in subprocess.check_output([sys.executable, script.name], cwd=tmp_path, text=True)
