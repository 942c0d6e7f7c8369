"""A netlist as the model of a command and of a study."""

import json

import pandas as pd
import pytest

from studies import run_study

BUCK = """<b>Buck</b>
.param f=100k C=220u Rload=2
.include parts.lib
Vin in 0 48
Vg g 0 PULSE(0 1 0 1n 1n {0.25/f} {1/f})
S1 in x g 0 sw
D1 0 x diode
L1 x out 47u
C1 out 0 {C}
Rload out 0 {Rload}
.meas tran v_pp pp v(out)
"""
PARTS = ".model sw sw(vt=0.5 ron=10m)\n.model diode d(vfwd=0.4 ron=10m)\n"
STUDY = """model = "buck.cir"
[fixed]
T_amb = 70
C1.capacitor = "electrolytic"
"S*.device" = "mosfet"
heatsink = 5
[factors]
F = { low = "50 kHz", high = "200k" }
C = { low = "100 uF", high = "1m" }
C1.V_R = [16, 25]
[anova]
[optimize]
maximize = ["service_life"]
minimize = ["cost"]
constraints = ["v_pp <= 30 mV"]
trials = 40
[margins]
vary = { "C1.C_scale" = "±20 %", Rload = [1.8, 2.2] }
samples = 10
"""


@pytest.fixture(autouse=True)
def files(write):
    write("buck.cir", BUCK), write("parts.lib", PARTS), write("study.toml", STUDY)


def test_models_lists_parameters_responses_and_what_takes_parts(ripplelife):
    listed = json.loads(ripplelife("models", "buck.cir", "--json").stdout)
    assert [(each["name"], each["unit"]) for each in listed["parameters"][:3]] == [
        ("f", "Hz"),
        ("C", "F"),
        ("Rload", "Ω"),
    ]
    assert [each["name"] for each in listed["responses"]] == ["v_pp"]
    assert {each["name"]: each["keys"][0] for each in listed["elements"]} == {
        "C1": "capacitor", "L1": "choke", "S1": "device", "D1": "device",
    }  # fmt: skip


def test_simulate_writes_waveforms_and_plots(ripplelife, tmp_path):
    options = "--set", "C1.V_R=25", "--waveforms", "w.csv", "--plots", "plots", "--json"
    found, table = json.loads(ripplelife("simulate", "buck.cir", *options).stdout), pd.read_csv(tmp_path / "w.csv")
    assert table["v(out)"].max() - table["v(out)"].min() == pytest.approx(found["responses"]["v_pp"], rel=0.005)
    assert found["responses"]["v_pp"] == pytest.approx(
        table["i(L1)"].agg(lambda i: i.max() - i.min()) / (8 * 22), rel=0.01
    )
    assert None not in found["responses"].values()
    assert (tmp_path / "plots/spectrum.png").exists()


def test_a_bad_netlist_exits_with_its_line(ripplelife, write):
    write("buck.cir", BUCK.replace("S1 in x g 0 sw", "S1 in x g 0 sw\nR9 in 0 {ohms}"))
    write("study.toml", 'model = "buck.cir"\n[factors]\nC = [1e-4, 2e-4]')
    for arguments in (("simulate", "buck.cir"), ("run", "study.toml")):
        assert "buck.cir, line 7: the parameter 'ohms' is not defined" in ripplelife(*arguments, code=2).stderr


def test_a_study_chooses_a_design_resumes_and_notices_a_changed_library(ripplelife, write, tmp_path, no_report):
    assert "Build F = " in ripplelife("run", "study.toml", "--jobs", 2, new_process=True).stdout
    results = tmp_path / "study-results"
    tables = {name: (results / name).read_bytes() for name in ("runs.csv", "pareto.csv", "margins.csv", "bom.csv")}
    assert "<b>Buck" not in (results / "report.html").read_text()
    write("buck.cir", BUCK.replace(".meas", "* a comment\n.meas"))
    assert "\n0 runs computed" in "\n" + ripplelife("run", "study.toml").stderr
    write("parts.lib", PARTS.replace("0.4", "0.4000001"))
    assert " 0 taken from the store" in ripplelife("run", "study.toml").stderr
    write("parts.lib", PARTS), (results / "store.sqlite").unlink()
    ripplelife("run", "study.toml")
    assert tables == {name: (results / name).read_bytes() for name in tables}


def test_without_parts_a_study_is_about_the_measures_and_a_bad_value_fails_one_run(tmp_path):
    study = {
        "model": str(tmp_path / "buck.cir"),
        "factors": {"C": [-1e-4, 1e-4, 2e-4, 4e-4], "f": [1e5, 2e5]},
        "anova": {},
    }
    result = run_study(study)
    assert list(result.runs["status"].sort_values()) == ["failed"] * 2 + ["ok"] * 6
    assert list(result.anova) == ["v_pp"]


def test_the_netlist_travels_to_a_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    study = {"model": str(tmp_path / "buck.cir"), "factors": {"C": [1e-4, 2e-4], "C1.V_R": [16, 25]}}
    with distributed.LocalCluster(n_workers=1, dashboard_address=None) as cluster:
        pd.testing.assert_frame_equal(run_study(study, cluster=cluster.scheduler_address).runs, run_study(study).runs)
