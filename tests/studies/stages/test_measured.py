import numpy as np
import pandas as pd
import pytest

import doe
import studies

FACTORS = {"R": {"low": 5, "high": 25}, "C": {"low": "200 pF", "high": "1 nF"}, "pad": ["mica", "grease"]}
GOAL = {"minimize": "T", "constraints": ["spike <= 40 V"], "trials": 400}


def truth(runs):
    """The spike is 40 V along r + c = 0, where T is least at r = 0.25 with grease: 59.75 °C."""
    r, c = (runs["R"] - 15) / 10, (runs["C"] - 600e-12) / 400e-12
    return runs.assign(T=60 + 2 * r + 4 * c + 2 * r**2 + 2 * c**2 + 6 * (runs["pad"] == "mica"), spike=40 - 8 * (r + c))


@pytest.fixture
def study(tmp_path):
    def made(runs=None, header=None, **tables):
        if runs is None:
            grid = studies.load_study({"factors": FACTORS, "design": {"levels": 3}}).design.runs
            runs = truth(grid)
            runs[["T", "spike"]] += np.random.default_rng(1).normal(0, 0.05, (len(runs), 2))
        runs.rename(columns=header or {"T": "T [°C]", "spike": "spike [V]"}).to_csv(tmp_path / "runs.csv", index=False)
        return {"model": str(tmp_path / "runs.csv"), "factors": FACTORS, **tables}

    return made


def rewrite(tables, change):
    change(pd.read_csv(tables["model"])).to_csv(tables["model"], index=False)


def test_the_search_finds_the_true_optimum_between_the_runs_and_its_interval_holds_the_truth(study, tmp_path):
    result = studies.run_study(study(optimize=GOAL), tmp_path / "out")
    real, expected = truth(result.chosen.to_frame().T).iloc[0], result.confirmation.set_index("response")
    assert result.chosen["pad"] == "grease"
    assert (real["T"], real["spike"]) == pytest.approx((59.75, 40), abs=0.15)
    assert all(expected.low[name] < real[name] < expected.high[name] for name in ("T", "spike"))
    assert result.chosen["T_high"] == pytest.approx(expected.high["T"])
    assert 'write "spike_high <= 40"' in " ".join(result.answer)
    assert result.warnings == []
    assert {"confirmation.csv", "pareto.csv", "report.html"} <= {path.name for path in (tmp_path / "out").iterdir()}


def test_a_limit_on_the_end_of_an_interval_keeps_the_whole_interval_inside(study):
    chosen = studies.run_study(study(optimize=GOAL | {"constraints": ["spike_high <= 40"]})).chosen
    assert 39.8 < chosen["spike_high"] <= 40
    assert chosen["spike_high"] - chosen["spike"] == pytest.approx(2.2 * 0.05, rel=0.5)  # t times the noise


def test_measured_runs_give_the_anova_that_the_same_runs_give_from_a_simulator(tmp_path, no_report):
    tables = {"factors": {"f_c": [50, 100], "Q": [2.4, 5], "V_R": [400, 450]}, "anova": {"responses": ["life", "cost"]}}
    simulated = studies.run_study({"model": "drive", **tables}, tmp_path)
    measured = studies.run_study({"model": str(tmp_path / "runs.csv"), **tables})
    for name, each in simulated.anova.items():
        pd.testing.assert_frame_equal(measured.anova[name].table, each.table, rtol=1e-6)


def test_a_bound_is_converted_to_the_unit_of_the_files_column(study):
    tables = study(header={"spike": "spike [mV]"}, optimize=GOAL | {"constraints": ["spike <= 0.04 V"]})
    assert studies.run_study(tables).chosen["spike"] == pytest.approx(40, abs=0.2)
    with pytest.raises(ValueError, match="is in A, where mV is needed"):
        studies.load_study(tables | {"optimize": GOAL | {"constraints": ["spike <= 3 A"]}})


def test_a_response_may_be_named_like_the_end_of_an_interval(study):
    tables = study(header={"spike": "T_high"}, optimize=GOAL | {"constraints": ["T_high <= 40"]})
    assert studies.run_study(tables).chosen["T_high"] == pytest.approx(40, abs=0.2)


def test_the_search_stops_where_the_runs_do_and_says_so(study):
    result = studies.run_study(
        study(optimize={"minimize": "spike", "trials": 200}) | {"factors": FACTORS | {"R": {"low": 5, "high": 60}}}
    )
    assert result.chosen["R"] == 25
    assert any("stops where the runs do, at R = 25" in each for each in result.warnings)


def test_the_search_keeps_away_from_a_run_that_burnt(study):
    tables = study(optimize={"minimize": "spike", "trials": 300})

    def burn(runs):
        runs = runs.astype({"T [°C]": object, "spike [V]": object})
        runs.loc[(runs["R"] == 25) & (runs["C"] > 9e-10), ["T [°C]", "spike [V]"]] = "burnt"
        return runs

    rewrite(tables, burn)
    chosen = studies.run_study(tables).chosen
    assert chosen["R"] < 20 or chosen["C"] < 800e-12


def test_a_lucky_reading_does_not_win(study):
    runs = truth(studies.load_study({"factors": FACTORS, "design": {"levels": 4}}).design.runs)
    runs["T"] += np.random.default_rng(0).normal(0, 0.2, len(runs))
    lucky = runs.index[(runs["pad"] == "mica") & (runs["R"] == 25)][0]
    runs.loc[lucky, "T"] -= 12
    result = studies.run_study(study(runs, optimize={"minimize": "T", "trials": 200}))
    assert result.chosen["pad"] == "grease"
    assert any(each.startswith(f"Row {lucky + 2} reads T") for each in result.warnings)


def test_nothing_is_chosen_from_noise(study):
    runs = studies.load_study({"factors": FACTORS, "design": {"replicates": 2}}).design.runs
    runs["T"] = 60 + np.where(runs.duplicated(), 1, -1) * np.linspace(1, 1.1, len(runs))
    result = studies.run_study(study(runs, optimize={"minimize": "T", "trials": 50}))
    assert result.chosen is None
    assert any(line.startswith("No setting can be chosen") for line in result.answer)


def test_a_choice_between_two_settings_is_called_untested(study):
    runs = truth(studies.load_study({"factors": FACTORS}).design.runs)
    result = studies.run_study(study(runs, optimize=GOAL | {"constraints": ["spike <= 45"]}))
    assert any(each.startswith("The choice lies between the only two settings") for each in result.warnings)


@pytest.mark.parametrize(("off", "verdict"), [(0, "That confirms"), (3, "That does not confirm the fit of T ")])
def test_a_confirmation_run_is_added_and_judged_by_the_runs_before_it(study, off, verdict):
    tables = study(optimize=GOAL | {"constraints": ["spike_high <= 40"]}, design={"levels": 3}, anova={})
    assert "The last run" not in " ".join(studies.run_study(tables).answer)
    read = truth(studies.next_runs(tables, confirm=True, add=True).runs).iloc[0]
    rewrite(tables, lambda runs: runs.fillna({"T [°C]": read["T"] + off, "spike [V]": read["spike"]}))
    result = studies.run_study(tables)
    assert verdict in " ".join(result.answer)
    assert ("You can keep R = " in " ".join(result.answer)) == (not off)
    assert result.anova["spike"].table.set_index("term").loc["R", "effect"] == pytest.approx(-16, abs=0.2)


def test_a_confirmation_run_that_burnt_confirms_nothing(study):
    tables = study(optimize=GOAL | {"trials": 80}, design={"levels": 3})
    studies.next_runs(tables, 1, add=True)
    rewrite(tables, lambda runs: runs.fillna({"T [°C]": 60, "spike [V]": 40}))
    studies.next_runs(tables, confirm=True, add=True)
    rewrite(tables, lambda runs: runs.astype({"T [°C]": object}).fillna({"T [°C]": "burnt"}))
    result = studies.run_study(tables)
    assert "in row 21, went wrong (burnt), so it confirms nothing" in " ".join(result.answer)
    assert "That confirms" not in " ".join(result.answer)
    assert any(each.startswith("The choice lies close to the run in row 21") for each in result.warnings)


def test_proposals_aim_inside_a_limit_on_the_end_of_an_interval(study):
    runs = truth(studies.load_study({"factors": FACTORS, "design": {"levels": 4}}).design.runs)
    runs["spike"] += np.random.default_rng(0).normal(0, 1.5, len(runs))
    bare, top = (
        studies.next_runs(study(runs, optimize=GOAL | {"constraints": [f"{name} <= 40"]}), 1).expected["spike"][0]
        for name in ("spike", "spike_high")
    )
    assert top < bare - 1.5


def test_each_repeat_of_a_confirmation_run_must_agree(study):
    tables = study(optimize=GOAL | {"trials": 80}, design={"levels": 3})
    read = truth(studies.next_runs(tables, 2, confirm=True, add=True).runs).set_axis([18, 19])
    rewrite(tables, lambda runs: runs.fillna({"T [°C]": read["T"] + [3, 0], "spike [V]": read["spike"]}))
    answer = " ".join(studies.run_study(tables).answer)
    assert "in rows 20 and 21" in answer and "That does not confirm the fit of T " in answer


def test_counts_in_measured_runs_are_out_of_their_column_of_trials(tmp_path):
    (tmp_path / "r.csv").write_text("A,failures,units\n1,2,20\n1,3,30\n2,10,20\n2,5,10\n")
    anova = {"family": "binomial", "trials": "units"}
    for tables in (anova, anova | {"responses": "failures"}):
        found = studies.run_study({"model": str(tmp_path / "r.csv"), "factors": {"A": [1, 2]}, "anova": tables}).anova
        assert list(found) == ["failures"]
        assert found["failures"].table["ratio"][0] == pytest.approx((15 / 15) / (5 / 45))


def test_a_factor_that_does_nothing_is_left_to_the_user(study):
    answer = studies.run_study(study(optimize={"minimize": "spike", "trials": 40})).answer
    assert "The runs show no effect of pad, so any setting within theirs serves as well." in answer


def test_new_readings_are_not_answered_from_the_store(study, tmp_path, no_report):
    tables = study(optimize=GOAL | {"trials": 40})
    before = studies.run_study(tables, tmp_path / "out").chosen["T"]
    rewrite(tables, lambda runs: runs.assign(**{"T [°C]": runs["T [°C]"] + 10}))
    assert studies.run_study(tables, tmp_path / "out").chosen["T"] == pytest.approx(before + 10, abs=0.3)


def test_margins_and_sobol_indices_use_the_fits(study):
    result = studies.run_study(
        study(optimize=GOAL, margins={"vary": {"R": "±10 %"}}, sensitivity={"responses": "spike", "samples": 128})
    )
    assert result.chosen["spike_worst"] == pytest.approx(result.chosen["spike"] + 0.08 * result.chosen["R"], abs=0.1)
    assert result.sensitivity["spike"]["ST"].tolist() == pytest.approx([0.5, 0.5, 0], abs=0.06)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"model": "absent.csv"}, "there is no file absent.csv beside the study.*--sheet absent.csv"),
        ({"corners": {"hot": {"R": 3}}}, r"\[corners\] needs a simulator"),
        ({"margins": {"vary": {"T_amb": [20, 40]}}}, "T_amb is none of them"),
        ({"optimize": {"minimize": "spkie"}}, "no column is named 'spkie'.*rename 'spike'"),
    ],
)
def test_what_measured_runs_cannot_do_is_refused(study, tables, message):
    with pytest.raises(ValueError, match=message):
        studies.run_study(study() | tables)


def test_a_table_with_only_a_header_gets_runs_that_fill_the_space(study):
    tables = study(pd.DataFrame(columns=[*FACTORS, "T", "spike"]), optimize=GOAL)
    assert "too few to steer by" in studies.next_runs(tables, 6, add=True).reasons[0]
    assert len(pd.read_csv(tables["model"]).drop_duplicates()) == 6


def test_proposals_lead_to_the_optimum_within_the_constraint(study):
    factors = studies.load_study({"factors": FACTORS}).factors
    runs = truth(doe.design(factors, "latin-hypercube", runs=10).runs)
    for _ in range(2):
        found = studies.next_runs(study(runs, optimize=GOAL), 4)
        assert list(found.runs) == list(FACTORS) and len(found.runs.drop_duplicates()) == 4
        runs = pd.concat([runs, truth(found.runs)], ignore_index=True)
    assert runs.loc[runs["spike"] <= 40.01, "T"].min() < 60.05


def test_proposals_after_a_half_fraction_part_the_aliased_interactions(tmp_path):
    tables = {"factors": {name: {"low": -1, "high": 1} for name in "ABCD"}, "design": {"kind": "fractional", "runs": 8}}
    runs = studies.load_study(tables).design.runs
    runs.assign(y=50 + 5 * runs.A + 4 * runs.B + 3 * runs.A * runs.B + np.linspace(0, 0.1, 8) ** 2).to_csv(
        tmp_path / "y.csv", index=False
    )
    new = studies.next_runs(tables | {"model": str(tmp_path / "y.csv")}, 4).runs
    assert len(new) == 4 and (new.A * new.B != new.C * new.D).any()
