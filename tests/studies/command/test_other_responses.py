"""Several responses, and outcomes, through the command and a study."""

import io
import json

import pandas as pd
import pytest

import studies

TABLE = (
    "f,fan,T [C],peak [V],result\n1,off,60,30,pass\n1,on,50,31,pass\n2,off,75,40,fail\n2,on,63,40,pass\n"
    "1,off,61,30,fail\n1,on,49,29,pass\n2,off,74,41,fail\n2,on,64,39,fail\n"
)


def test_each_gives_one_json_object_and_plots_for_each_response(ripplelife, write, tmp_path):
    write("r.csv", TABLE)
    assert "--each" in ripplelife("anova", "r.csv", "--response", "T,peak", code=2).stderr
    done = ripplelife("anova", "r.csv", "--response", "T,result", "--each", "--json", "--plots", "p")
    found = json.loads(done.stdout)["responses"]
    assert [row["effect"] for row in found["T"]["table"]] == pytest.approx([14, -11])
    assert (found["result"]["family"], found["result"]["event"]) == ("binomial", "fail")
    assert {"effects_T.png", "interactions_result.png"} <= {path.name for path in (tmp_path / "p").iterdir()}


def test_each_gives_one_table_as_csv(ripplelife, write):
    done = ripplelife("anova", write("r.csv", TABLE), "--response", "T,peak", "--each", "--format", "csv")
    effects = pd.read_csv(io.StringIO(done.stdout)).set_index(["response", "term"])["effect"]
    assert (effects["T", "f"], effects["peak", "f"]) == pytest.approx((14, 10))


def test_a_study_takes_a_family_by_response_and_reports_it(write, tmp_path):
    write("m.py", "def run(a, b):\n    return {'trips': 3 * a * b, 'T': a + b}\n")
    text = 'model = "m.py:run"\n[factors]\na = [1, 4]\nb = [1, 2]\n[anova]\nfamily = { trips = "poisson" }\n'
    result = studies.run_study(write("s.toml", text), out=tmp_path / "out")
    assert result.anova["trips"].table["ratio"].tolist() == pytest.approx([4, 2])
    assert result.anova["T"].family == "normal"
    assert "likelihood-ratio" in (tmp_path / "out" / "report.html").read_text()
