"""`choose` may ask for what the search did not, and then the best design can lie off the front."""

import pytest

import studies

# More y costs more and shortens the nominal life, so the front has y = 0. It also guards against the stress.
MODEL = """
def f(x, y, stress=0.0, make="a"):
    life = (1000 + 100 * x - y) * (1 - stress * (4 - y) / 5)
    return {"cost": 10 + 10 * x + y, "life": life, "heat": 100 - 10 * y - x, "size": (y - 3) ** 2 + x}
"""
MARGINS = {"samples": 10, "vary": {"stress": {"low": 0, "high": 1}}}


@pytest.fixture
def run(write, tmp_path, monkeypatch):
    write("model.py", MODEL)
    monkeypatch.chdir(tmp_path)

    def run(choose, out=None, maximize=("life",), **more):
        goal = {"minimize": ["cost"], "maximize": list(maximize), "choose": choose}
        factors = {"x": list(range(10)), "y": list(range(5))} | more.pop("factors", {})
        return studies.run_study({"model": "model.py:f", "factors": factors, "optimize": goal, **more}, out)

    return run


CASES = [
    ({"minimize": "cost", "where": ["life_worst >= 1000"]}, {"margins": MARGINS}, (1, 4)),  # none of the front has it
    ({"minimize": "cost", "where": ["life_worst >= 350"]}, {"margins": MARGINS}, (0, 1)),  # the front has it at x = 8
    ({"minimize": "cost", "where": ["life_p10 >= 1090"]}, {"margins": MARGINS}, (1, 4)),
    ({"maximize": "life_worst", "where": ["cost <= 45"]}, {"margins": MARGINS}, (3, 4)),
    ({"minimize": "cost", "where": ["heat <= 92"]}, {}, (0, 1)),
    ({"minimize": "cost", "where": ["heat <= 75"]}, {"margins": MARGINS}, (0, 3)),
    ({"minimize": "cost", "where": ["heat <= 75"]}, {"maximize": []}, (0, 3)),
    ({"minimize": "cost", "where": ["y >= 2", "life >= 1200"]}, {}, (3, 2)),
    ({"maximize": "life", "where": ["life <= 1199"]}, {}, (2, 1)),
    ({"minimize": "size"}, {}, (0, 3)),
    ({"weights": {"life": 1}, "where": ["size <= 5"]}, {}, (5, 3)),
]


@pytest.mark.parametrize(("choose", "more", "best"), CASES)
def test_the_choice_is_the_best_of_all_feasible_trials(run, choose, more, best):
    result = run(choose, **more)
    assert (result.chosen["x"], result.chosen["y"]) == best
    assert set(result.search.front["y"]) == {0}
    answer = " ".join(result.answer)
    assert "all feasible trials" in answer
    assert "It lies off the front" in answer
    assert ("Under the tolerances it passes" in answer) == ("margins" in more)


def test_margins_are_not_run_for_trials_that_cannot_be_chosen(run):
    result = run({"minimize": "cost", "where": ["life_worst >= 1450"]}, margins=MARGINS)
    off = result.margins.drop(index=result.search.front.index)
    assert (result.chosen["x"], result.chosen["y"], result.chosen["life_worst"]) == (5, 4, 1496)
    assert set(off["x"]) == {5, 6}  # below, even the nominal life is too short; above, all are dearer


def test_the_nearest_miss_is_of_all_feasible_trials(run):
    result = run({"minimize": "cost", "where": ["heat <= 40"]})
    assert result.answer[0].startswith("No feasible design can be chosen: the best design has heat = 51")
    assert result.answer[1].startswith("The nearest miss is x = 9 and y = 4")


def test_the_price_of_more_life_is_of_a_design_that_meets_where(run):
    answer = run({"minimize": "cost", "where": ["heat <= 75"]}).answer
    assert "At least 10 % more life, 1097, adds 10 (+76.9 %) to the cost." in answer


@pytest.mark.parametrize("more", [{}, {"margins": MARGINS}])
def test_a_choice_by_a_name_is_refused(run, more):
    with pytest.raises(ValueError, match="make is no number"):
        run({"minimize": "make"}, factors={"make": ["a", "b"]}, **more)


@pytest.mark.parametrize(("choose", "more", "best"), [CASES[1], CASES[3], CASES[9]])
def test_the_reports_chooser_agrees(run, visit, tmp_path, choose, more, best):
    page = visit(run(choose, tmp_path / "out", **more).folder)
    page.dispatch_event("#rule", "change")  # the page now chooses for itself
    assert page.inner_text("#sentence").startswith("Build x = {} and y = {}.".format(*best))
