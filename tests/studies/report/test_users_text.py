"""Names, units and levels are drawn as they are written, in every figure."""

import io
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

import doe
import optimize
from circuits import Panel
from doe import plots
from optimize.plots import pareto
from studies._report.figures import _chart

BROKEN, VALID, HIDDEN, SLASHED = "v($G_a_b,$G_c_d)", "v(N$1,N$2)", "_$a$", r"\$b$"


def drawn(figure):
    """The texts of a figure that a user saves. Mathematics would be cut into single letters."""
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg := io.StringIO(), format="svg")
    return [each.text or "" for each in ElementTree.fromstring(svg.getvalue()).iterfind(".//{*}text")]


def analysis():
    factors = [doe.Factor(VALID, [1, 2, 3]), doe.Factor("$k$", [HIDDEN, SLASHED])]
    runs = doe.design(factors, replicates=2).runs.assign(**{BROKEN: np.random.default_rng(0).normal(size=12)})
    runs.attrs["units"] = {"$k$": "$/$"}
    return doe.surface(runs, BROKEN)


def search():
    def model(x):
        return {BROKEN: x, VALID: 1 - x}

    return optimize.search(model, [doe.Factor("x", [0.1, 0.5, 0.9])], minimize=[BROKEN, VALID])


def indices():
    factors = [doe.Factor(name, low=0, high=1) for name in (VALID, HIDDEN)]
    return doe.sobol_indices(factors, doe.sobol_sample(factors, 8).sum(axis=1))


LINE = [0, 1], [1, 2]
FIGURES = {
    "effects": (lambda: plots.effects(analysis().anova), [BROKEN, VALID, "$k$"]),
    "main effects": (lambda: plots.main_effects(analysis().anova), [BROKEN, VALID, HIDDEN, SLASHED, "$k$ [$/$]"]),
    "interactions": (lambda: plots.interactions(analysis().anova), [BROKEN, VALID, HIDDEN, SLASHED, "$k$ [$/$]"]),
    "half-normal": (lambda: plots.half_normal(analysis().anova), [BROKEN, VALID]),
    "residuals": (lambda: plots.residuals(analysis().anova), [BROKEN]),
    "contours": (lambda: plots.contours(analysis()), [BROKEN, VALID]),
    "sobol": (lambda: plots.sobol(indices(), BROKEN), [BROKEN, VALID, HIDDEN]),
    "pareto": (lambda: pareto(search(), units={VALID: "$"}), [BROKEN, f"{VALID} [$]"]),
    "lines": (lambda: _chart([Panel(BROKEN, VALID, {HIDDEN: LINE, SLASHED: LINE})]), [BROKEN, VALID, HIDDEN, SLASHED]),
    "bars": (lambda: _chart([Panel("", BROKEN, {"": ([VALID, HIDDEN], [1, 2])}, "bar")]), [BROKEN, VALID, HIDDEN]),
}


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_shows_text_as_it_is_written(name):
    draw, wanted = FIGURES[name]
    texts = drawn(draw())
    assert [each for each in wanted if not any(each in text for text in texts)] == []


def test_text_is_not_escaped_for_a_user_who_has_turned_mathematics_off():
    with matplotlib.rc_context({"text.parse_math": False}):
        assert VALID in drawn(FIGURES["lines"][0]())


def test_a_study_of_ltspices_global_nodes_ends_in_a_report(ripplelife, write, tmp_path):
    write(
        "divider.cir",
        "divider\n.param R=1\nV1 $G_a_b 0 SIN(0 1 50)\nR1 $G_a_b $G_c_d {R}\nR2 $G_c_d 0 1\nC1 $G_c_d 0 1m\n"
        f".tran 1m 1\n.meas tran drop rms {BROKEN}\n",
    )
    write("study.toml", 'model = "divider.cir"\n[factors]\nR = [1, 2]\n')
    ripplelife("run", "study.toml", "--out", "out")
    assert (tmp_path / "out" / "report.html").exists()
    assert "G_a_b" in (tmp_path / "out" / "figures" / "waveforms.svg").read_text(encoding="utf-8")
