"""A sheet to fill in: what is written, and what is read back from it and from users' own tables."""

import io
import json
import math
from contextlib import suppress

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.chart import BarChart

import doe
import studies
from doe import plots
from studies._files.sheets import add_runs, read_results, write_sheet

FACTORS = [doe.Factor("C", low=2.2e-10, high=1e-9, log=True), doe.Factor("TIM", ["pad", "grease"])]
UNITS = {"C": "F", "T": "°C", "peak": "V"}
STUDY = {
    "factors": {"C": ["220 pF", "1 nF"], "f": ["100 kHz", "200 kHz"], "V_off": ["-5 V", "0 V"]},
    "responses": {"T": "°C", "trips": ""},
}
NEW = pd.DataFrame({"C": [4.7e-10], "TIM": ["grease"]})


def sheet_of(path, **tables):
    studies.load_study(STUDY | tables).write_sheet(path)
    return path.read_text("utf-8-sig").splitlines() if path.suffix == ".csv" else path


def workbook(rows, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.fixture
def read(write):
    return lambda text, responses=("T",), factors=FACTORS, units=UNITS: read_results(
        write("r.csv", text), factors, units, responses
    )


def test_the_sheet_shows_values_as_one_sets_them_and_opens_in_excel_as_utf8(tmp_path):
    assert sheet_of(tmp_path / "s.csv")[:3] == [
        "run,C,f [kHz],V_off [V],std order,T [°C],trips,notes",
        "1,220 pF,100 kHz,-5,1,,,",
        "2,1 nF,100 kHz,-5,2,,,",
    ]
    assert (tmp_path / "s.csv").read_bytes().startswith(b"\xef\xbb\xbf")


def test_sorting_by_the_standard_order_undoes_the_shuffle():
    plain, shuffled = (studies.load_study(STUDY | {"design": x}).design for x in ({}, {"seed": 1, "blocks": 2}))
    again = shuffled.runs.set_axis(shuffled.standard_order).sort_index().drop(columns="block")
    assert shuffled.standard_order != plain.standard_order
    assert again.to_numpy().tolist() == plain.runs.to_numpy().tolist()


@pytest.mark.parametrize(
    ("study", "columns"),
    [
        ({}, "response"),
        ({"model": "drive"}, "life [h]"),
        ({"anova": {"responses": "a"}, "optimize": {"minimize": "b", "constraints": ["c < 1", "Q > 3"]}}, "a,b,c"),
    ],
)
def test_the_responses_are_those_named_or_a_models_headline_or_one_plain_column(tmp_path, study, columns):
    studies.load_study({"factors": {"Q": [2.4, 5]}} | study).write_sheet(tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_text("utf-8-sig").startswith(f"run,Q,std order,{columns},notes")


@pytest.mark.parametrize("name", ["s.csv", "s.xlsx"])
def test_users_text_is_no_formula_and_reads_back_as_itself(tmp_path, name):
    factors = [doe.Factor("=x", ["=1+1", "-", "@a", "0603"]), doe.Factor("v", [-0.005, 0.005])]
    runs = doe.design(factors).runs
    write_sheet(path := tmp_path / name, runs, {"v": "V"}, ["+y"])
    if name == "s.xlsx":
        assert {cell.data_type for row in openpyxl.load_workbook(path).active for cell in row} == {"s", "n"}
    else:
        assert not any(f",{start}" in path.read_text("utf-8") for start in "=+-@")
    assert read_results(path, factors, {"v": "V"}, ["+y"])[["=x", "v"]].to_numpy().tolist() == runs.to_numpy().tolist()


def test_a_sheet_is_written_again_only_while_nothing_is_entered_in_it(tmp_path, write):
    lines = sheet_of(tmp_path / "s.csv")
    assert len(sheet_of(tmp_path / "s.csv", design={"replicates": 2})) == 17
    for text in ("\n".join([*lines[:2], lines[2] + "hot"]), "C,T\n1,2\n", "Tuesday\n" + "\n".join(lines)):
        with pytest.raises(ValueError, match="may hold readings"):
            sheet_of(write("s.csv", text))
        assert (tmp_path / "s.csv").read_text("utf-8") == text


def test_anova_reads_a_partly_filled_sheet_saved_by_a_german_spreadsheet(ripplelife, write, tmp_path):
    write("s.toml", '[factors]\nC = ["220 pF", "1 nF"]\nL = ["4.7 uH", "10 uH"]\n[design]\nreplicates = 3\nseed = 2\n'
          '[responses]\nT = "°C"\ntrips = ""')  # fmt: skip
    assert not ripplelife("design", "s.toml", "--sheet", "s.csv").stdout
    sheet = pd.read_csv(tmp_path / "s.csv", dtype=object)
    sheet["T [°C]"] = (60.5 + 14 * (sheet["C"] == "1 nF") + 2 * (sheet["L [µH]"] == "10 µH")).map(str)
    sheet["trips"], sheet["notes"] = (sheet["C"] == "1 nF") * 1, ["5 V", "3"] * 6
    sheet.loc[[3, 11], "T [°C]"] = "burnt", ""
    write("s.csv", sheet.to_csv(sep=";", index=False).replace(".", ",").encode("cp1252"))
    done = ripplelife("anova", "s.csv", "--response", "t", "--json")
    assert {row["term"]: row["effect"] for row in json.loads(done.stdout)["table"]} == pytest.approx({"C": 14, "L": 2})
    assert "row 5, column T: 'burnt' is taken as no reading" in done.stderr
    assert "2 of 12 runs" in json.loads(done.stdout)["warnings"][0]


def test_anova_takes_a_sampled_sheets_settings_as_quantities(tmp_path):
    factors = {"R": {"low": "1 ohm", "high": "9 ohm"}, "C": {"low": "100 pF", "high": "3 nF"}}
    path = sheet_of(tmp_path / "s.xlsx", factors=factors, design={"kind": "latin-hypercube", "runs": 12})
    book = openpyxl.load_workbook(path)
    for row in list(book.active)[1:]:
        row[4].value = 3 * row[1].value
    book.save(path)
    table = doe.anova(studies.read_table(path), "T").table
    assert (table["term"].tolist(), table["df"].tolist(), table["contribution"][1]) == (["R", "C"], [1, 1], 0)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("C", "220 pF"), ("c [pF]", "220"), ("C", "2.2e-10"), ("C (nF)", "0.22"), ("C", "220p"), ("C_pF", "220"),
     ("C [PF]", "220"), ("C [nF]", "220pF")],
)  # fmt: skip
def test_each_way_to_write_a_setting_is_exactly_the_studys_value(read, header, cell):
    runs = read(f"tim,{header},t\n PAD ,{cell},80\nGrease,{cell},81\n")
    assert runs.to_numpy().tolist() == [[2.2e-10, "pad", "ok", 80, ""], [2.2e-10, "grease", "ok", 81, ""]]


def test_a_rounded_level_maps_back_and_a_setting_off_the_plan_stays(read):
    runs = read("C [pF],TIM,T\n469,pad,1\n470,pad,2\n")
    assert runs["C"].tolist() == [doe.design(FACTORS, center_points=1).runs["C"].iloc[-1], 4.7e-10]


@pytest.mark.parametrize("levels", [[220, 1000], [2.2e-10, 1e-9]])
def test_a_study_without_units_takes_the_headers_unit_or_the_base_unit_whichever_fits(read, levels):
    assert read("C [pF],T\n220,1\n1000,2\n", factors=[doe.Factor("C", levels)], units={})["C"].tolist() == levels


def test_an_ohm_sign_lost_to_an_old_code_page_is_still_an_ohm(read):
    runs = read("R [?],T\n4.7 k?,1\n22,2\n", factors=[doe.Factor("R", [22.0, 4700.0])], units={"R": "Ω"})
    assert runs["R"].tolist() == [4700, 22]


def test_readings_come_in_the_studys_unit_or_else_the_files(read):
    text = "C,TIM,peak [mV],EMI [dB]\n1e-9,pad,250,52 dB\n1e-9,pad,1.5 V,48\n"
    runs = read(text, ["peak", "EMI"])
    assert runs[["peak", "EMI"]].to_numpy().tolist() == [[0.25, 52], [1.5, 48]]
    assert runs.attrs["units"] == {"C": "F", "peak": "V", "EMI": "dB"}


def test_a_workbooks_percent_format_does_not_divide_a_reading_by_100(write):
    rows = [["C", "TIM", "eta [%]"], [1e-9, "pad", 0.955], [1e-9, "pad", 96]]
    path = write("r.xlsx", workbook(rows, lambda sheet: setattr(sheet["C2"], "number_format", "0.0%")))
    assert read_results(path, FACTORS, UNITS, ["eta"])["eta"].tolist() == [95.5, 96]


def test_each_run_is_ok_failed_infeasible_or_pending(read, caplog):
    cells = ["80,Pass,", "burnt,,", ",,", "n/a,-,", "81,fail,", "82,pass,infeasible", "clipped,pass,done"]
    runs = read("C,TIM,T,hipot,Status\n" + "".join(f"1 nF,pad,{each}\n" for each in cells), ["T", "hipot"])
    assert runs["status"].tolist() == ["ok", "failed", "pending", "pending", "ok", "infeasible", "ok"]
    assert runs["T"].dropna().to_dict() == {2: 80, 6: 81}
    assert runs["hipot"].dropna().to_dict() == {2: "Pass", 6: "fail", 8: "Pass"}
    assert (runs["reason"][3], caplog.messages) == (
        "burnt",
        ["r.csv: row 8 says 'T: clipped', so that reading is left out."],
    )


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("C,TIM,T\n220,pad,1\n1000,pad,2", "row 2, column C: '220' is far from .* another prefix"),
        ("C,TIM,T\n1 nF,pad,1\n1.2,pad,2", "row 3, column C: '1.2' is far from"),
        ("C,TIM,T [V]\n1 nF,pad,1\n1 nF,pad,2", "row 2, column T: '1' is in V, where °C is needed"),
        ("C,TIM,T\n1 nF,pad,1\n1 nF,pad,>150", "row 3, column T: '>150' is not a number"),
        ("C,TIM,T\n1 nF,pad,1\n,pad,2", "row 3, column C: the cell is empty"),
        ("C,TIM2,T\n1 nF,pad,1\n1 nF,pad,2", "no column is named 'TIM'. Add one, or rename 'TIM2'"),
    ],
)
def test_a_doubtful_cell_is_refused_by_file_row_and_column(read, text, said):
    with pytest.raises(ValueError, match=rf"r\.csv: {said}"):
        read(text)


def test_a_node_voltage_is_not_taken_for_another(read):
    with pytest.raises(ValueError, match=r"no column is named 'v\(out\)'"):
        read("C,TIM,v(in)\n1 nF,pad,1\n1 nF,pad,2", ["v(out)"])


def test_a_prefix_that_a_range_from_zero_would_hide_and_an_unknown_level_are_warned_of(read, caplog):
    read("f,TIM,T\n50,pad,1\n100,greese,2", factors=[doe.Factor("f", low=0, high=1e5), FACTORS[1]])
    assert "another prefix" in caplog.messages[0]
    assert "did you mean 'grease'?" in caplog.messages[1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_added_runs_follow_the_files_own_columns_units_and_notation(write, encoding):
    old = "Prüfstand 2\r\nRun;tim;T [°C];C [nF]\r\n1;pad;80,5;0,22\r\n7;pad;81;1\r\n"
    add_runs(path := write("r.csv", (old + ";;;\r\n").encode(encoding)), NEW, FACTORS, UNITS)
    assert path.read_bytes() == (old + "8;grease;;0,47\r\n;;;\r\n").encode(encoding)


def test_added_runs_are_a_new_block_if_asked_and_else_join_the_last(write):
    path = write("r.csv", 'C,TIM,T,notes\n220 pF,pad,80,"two\nlines"\n1 nF,pad')
    add_runs(path, NEW, FACTORS, UNITS, as_block=True)
    add_runs(path, NEW, FACTORS, UNITS)
    assert path.read_text() == (
        'C,TIM,T,notes,block\n220 pF,pad,80,"two\nlines",1\n1 nF,pad,,,1\n470 pF,grease,,,2\n470 pF,grease,,,2\n'
    )


def test_added_runs_start_a_whole_plot_where_the_hard_factor_changes(write):
    path = write("r.csv", "whole_plot,C,TIM,T\n1,220 pF,pad,1\n1,1 nF,pad,2\n2,220 pF,grease,3\n2,1 nF,grease,4\n")
    add_runs(path, pd.DataFrame({"C": [1e-9, 2.2e-10, 1e-9], "TIM": ["grease", "grease", "pad"]}), FACTORS, UNITS)
    assert read_results(path, FACTORS, UNITS, ["T"])["whole_plot"].tolist() == [1, 1, 2, 2, 3, 3, 4]


ROWS = [["run", "C [pF]", "TIM", "T"], [1, 220, "pad", 80.5], [2, 1000, "pad", 81]]


def test_a_workbook_keeps_its_other_sheets_when_runs_are_added(write):
    path = write("r.xlsx", workbook(ROWS, lambda sheet: sheet.parent.create_sheet("Rig").append(["probe", 10])))
    add_runs(path, NEW, FACTORS, UNITS)
    runs, rig = ([list(row) for row in sheet.values] for sheet in openpyxl.load_workbook(path))
    assert (runs, rig) == ([*ROWS, [3, 470, "grease", None]], [["probe", 10]])


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda sheet: sheet.add_chart(BarChart(), "G1"), "charts or pictures"),
        (lambda sheet: sheet.cell(2, 4, "=80+1"), "formulas"),
        (lambda sheet: sheet.append(["Mean", None, None, 80.75]), "row 4 stands under the table"),
    ],
)
def test_a_workbook_that_would_lose_something_is_left_alone(write, tmp_path, change, said):
    path = write("r.xlsx", content := workbook(ROWS, change))
    with pytest.raises(ValueError, match=said):
        add_runs(path, NEW, FACTORS, UNITS)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (content, [path])


@given(
    st.floats(1e-13, 1e10), st.floats(1.0001, 1e4), st.sampled_from(["F", "Hz", "Ω", "V", "s", "°C", "m2", "V/s", ""]),
    st.sampled_from([1, -1]), st.booleans(),
)  # fmt: skip
def test_any_planned_level_reads_back_exactly(tmp_path_factory, low, ratio, unit, sign, log):
    low, high = sorted([sign * low, sign * low * ratio])
    factors = [doe.Factor("x", low=low, high=high, log=log and sign > 0), doe.Factor("z", low=0, high=1)]
    runs, path = doe.design(factors, center_points=1).runs, tmp_path_factory.mktemp("sheet") / "s.csv"
    write_sheet(path, runs, {"x": unit}, ["y"])
    add_runs(path, runs, factors, {"x": unit})
    assert read_results(path, factors, {"x": unit}, ["y"])["x"].tolist() == 2 * runs["x"].tolist()


CELLS = st.sampled_from(["", "1 nF", "220p", "1e-9", "pad", "80", "1e999", "burnt", "pass", "5 V", '"1,5"', "0", "-"])


@given(st.lists(st.lists(CELLS | st.text(max_size=4), min_size=3, max_size=5), max_size=4))
def test_any_table_is_read_or_refused_and_adding_to_it_loses_nothing(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("any") / "r.csv"
    lines = ["T,block,status,C,TIM", "80,1,,1 nF,pad", *(",".join([*row, "1 nF", "pad"][:5]) for row in rows)]
    path.write_bytes("\n".join(lines).encode())
    try:
        before = read_results(path, FACTORS, UNITS, ["T"])
    except ValueError:
        return
    assert not any(map(math.isinf, before["T"]))
    with suppress(ValueError):
        add_runs(path, NEW, FACTORS, UNITS)
    assert read_results(path, FACTORS, UNITS, ["T"])[: len(before)].to_csv() == before.to_csv()


def test_a_setting_off_the_plan_makes_its_factor_a_slope_and_is_named(write, caplog):
    cells = ["220 pF", "1 nF"] * 4 + ["560p"]
    rows = [
        f"{i},{C},{i},{70 + 10e9 * x:.3f},"
        for i, (C, x) in enumerate(zip(cells, [22e-11, 1e-9] * 4 + [56e-11], strict=True), 1)
    ]
    table = studies.read_table(write("r.csv", "\n".join(["run,C,std order,T,notes", *rows])))
    found = doe.anova(table, "T")
    assert (found.table["df"][0], found.table["effect"][0]) == (1, pytest.approx(7.8))
    assert "C in row 10" in caplog.text
    line = plots.main_effects(found).axes[0].lines[0]
    assert line.get_ydata() == pytest.approx(70 + 10e9 * line.get_xdata())
