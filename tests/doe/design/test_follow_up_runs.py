"""Runs that follow a screening design. The truth is a known polynomial, and ranks are numpy's."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import doe


def letters(count):
    return [doe.Factor(name, low=-1, high=1) for name in "ABCDEFGHJKL"[:count]]


def column(runs, term):
    return runs[term.split(":")].prod(axis=1).to_numpy(float)


def measure(runs, truth, seed=0, noise=1.0, shift=0.0):
    exact = sum(size * column(runs, term) for term, size in truth.items())
    return runs.assign(y=50 + shift + exact + np.random.default_rng(seed).normal(0, noise, len(runs)))


def joined(old, new):
    return pd.concat([old.assign(block=1), new.assign(block=2)], ignore_index=True)


def lacking(runs, terms):
    X = np.column_stack([pd.get_dummies(runs["block"]).to_numpy(float), *(column(runs, term) for term in terms)])
    return X.shape[1] - np.linalg.matrix_rank(X)


def seven_in_eight():
    return doe.design(letters(7), "fractional", generators=["D=AB", "E=AC", "F=BC", "G=ABC"]).runs


def half(**options):
    return doe.design(letters(4), "fractional", runs=8, **options).runs


def centres(runs):
    return int((runs.select_dtypes("number") == 0).all(axis=1).sum())


TRUTH = {"A": 6, "B": 5, "A:B": 4}


def test_four_runs_part_a_saturated_designs_main_effects_from_their_likely_aliases():
    old, terms = measure(seven_in_eight(), TRUTH, noise=0.5), ["A", "B", "D", "A:B", "A:D", "B:D"]
    found = doe.augment(old, ["y"], letters(7))
    assert (len(found.runs), lacking(old.assign(block=1), terms), lacking(joined(old, found.runs), terms)) == (4, 3, 0)
    assert found.terms == {"y": terms}
    assert "D from A:B" in found.reasons[1]
    assert found.reasons[2] == "Still aliased: A with C:E and F:G; B with C:F and E:G; D with C:G and E:F."
    assert not found.warnings


@pytest.mark.parametrize(
    ("factors", "old", "truth"),
    [
        (letters(7), seven_in_eight(), TRUTH),
        (letters(4), half(), TRUTH),
        (letters(4), half(), {"A": 6, "B": 5, "C:D": 4}),
        (letters(11), doe.design(letters(11), "plackett-burman", runs=12).runs, TRUTH),
    ],
)
def test_the_joint_analysis_names_the_true_terms_despite_a_shift_between_batches(factors, old, truth):
    for seed in range(3):
        first = measure(old, truth, seed)
        found = doe.augment(first, ["y"], factors, 4, seed=seed)
        both = joined(first, measure(found.runs, truth, seed + 100, shift=10))
        terms = found.terms["y"]
        X = np.column_stack([*(column(both, term) for term in terms), pd.get_dummies(both["block"]).to_numpy(float)])
        fitted = dict(zip(terms, np.linalg.lstsq(X, both["y"])[0], strict=False))
        assert {term for term, size in fitted.items() if abs(size) > 2} == set(truth)


def test_too_few_runs_are_given_and_said_to_be_too_few():
    found = doe.augment(measure(seven_in_eight(), TRUTH, noise=0.5), ["y"], letters(7), 2)
    assert len(found.runs) == 2
    assert lacking(joined(seven_in_eight(), found.runs), ["A", "B", "D", "A:B", "A:D", "B:D"]) == 2
    assert found.warnings == ["2 runs are too few to part the aliases that matter: it takes 4."]


def test_settings_a_little_off_the_plan_have_the_plans_aliases():
    old = measure(seven_in_eight() + np.random.default_rng(1).normal(0, 0.01, (8, 7)), TRUTH, noise=0.5)
    assert doe.augment(old, ["y"], letters(7)).terms == {"y": ["A", "B", "D", "A:B", "A:D", "B:D"]}


def test_many_large_effects_in_eight_runs_are_parted_though_lenths_method_sees_none():
    old = measure(half(), {"A": 9, "C": 7, "D": 8, "A:C": -9, "A:D": 9})
    found = doe.augment(old, ["y"], letters(4))
    assert not lacking(joined(old, found.runs), ["A", "C", "D", "A:C", "B:D", "A:D", "B:C"])
    assert "too few runs to tell A, C, D, A:C and A:D from noise" in found.warnings[0]


def test_each_response_has_its_own_aliases_parted_whatever_cells_are_empty():
    old = measure(half(replicates=2), TRUTH)
    old["z"] = measure(old, {"A": 6, "C": 5, "A:C": 4}, 1)["y"].mask(old.index == 3)
    found = doe.augment(old, ["y", "z"], letters(4), 4)
    assert not lacking(joined(old, found.runs), ["A:B", "C:D", "A:C", "B:D"])


def test_a_corner_that_failed_is_not_proposed_again():
    old = measure(half(), TRUTH, noise=0.2).assign(status="ok")
    old.loc[7, ["y", "status"]] = np.nan, "failed"
    found = doe.augment(old, ["y"], letters(4), 30)
    assert found.runs.merge(old.loc[[7], list("ABCD")]).empty
    assert not lacking(joined(old.dropna(), found.runs), ["A", "B", "A:B", "C:D"])


def test_pending_runs_are_not_proposed_twice():
    old = measure(half(), TRUTH, noise=0.2)
    waiting = doe.augment(old, ["y"], letters(4), 4).runs
    found = doe.augment(old, ["y"], letters(4), pending=waiting)
    assert "The runs that are not yet read part A:B from C:D." in found.reasons
    assert centres(found.runs) == 3


def test_without_aliases_in_doubt_centre_points_come_with_corners_that_measure_the_shift():
    found = doe.augment(measure(half(replicates=2), {"A": 6, "B": 5}), ["y"], letters(4), 5, alpha=0.001)
    assert (centres(found.runs), int((found.runs.abs() == 1).all(axis=1).sum())) == (3, 2)


@pytest.mark.parametrize("count", [None, 3, 4, 6])
def test_curvature_at_the_centre_brings_axial_runs_for_the_active_factors(count):
    old = measure(half(replicates=2, center_points=4), {"A": 6, "B": 5, "A:A": 8})
    found = doe.augment(old, ["y"], letters(4), count, alpha=0.001)
    assert len(found.runs) == (count or 6)
    assert (found.runs[["C", "D"]] == 0).all(axis=None)
    assert not lacking(joined(old, found.runs), ["A", "B", "A:A", "B:B"])


def test_a_flat_response_with_nothing_aliased_needs_no_runs_and_spare_ones_replicate():
    old = measure(doe.design(letters(3), replicates=2, center_points=3).runs, {"A": 6})
    assert doe.augment(old, ["y"], letters(3), alpha=0.001).runs.empty
    more = doe.augment(old, ["y"], letters(3), 8, alpha=0.001).runs
    assert (more.abs() == 1).all(axis=None)
    assert more.sum().tolist() == [0, 0, 0]


def test_settings_are_the_factors_own_levels_ends_and_middles():
    factors = [
        doe.Factor("C", low=1e-10, high=1e-8, log=True),
        doe.Factor("n", low=2, high=6, integer=True),
        doe.Factor("pad", ["mica", "grease"]),
        doe.Factor("fan", [False, True]),
    ]
    old = doe.design(factors, "fractional", runs=8).runs
    C, pad = np.log10(old["C"]) + 9, np.where(old["pad"] == "mica", 1, -1)
    found = doe.augment(old.assign(y=6 * C + 5 * pad + 4 * C * pad), ["y"], factors, 8)
    assert "C:pad from n:fan" in found.reasons[1]
    assert {name: set(values) for name, values in found.runs.items()} == {
        "C": {1e-10, 1e-9, 1e-8},
        "n": {2, 4, 6},
        "pad": {"mica", "grease"},
        "fan": {False, True},
    }


@pytest.mark.parametrize(
    ("change", "options", "said"),
    [
        (lambda runs: runs.drop(columns="B"), {}, "no column for the factor 'B'"),
        (lambda runs: runs.assign(y=runs["y"].where(runs.index < 3)), {}, "y has 3 readings"),
        (lambda runs: runs.assign(y=1.0), {}, "y is the same in every run"),
        (lambda runs: runs, {"count": 0}, "1 to 200"),
        (lambda runs: runs, {"alpha": 1}, "alpha must be between"),
    ],
)
def test_what_cannot_be_augmented_is_refused_with_the_cause(change, options, said):
    with pytest.raises(ValueError, match=said):
        doe.augment(change(measure(half(), TRUTH)), ["y"], letters(4), **options)


KINDS = [{"low": 1, "high": 9}, {"levels": [1, 2]}, {"levels": [1, 2, 5]}, {"levels": "ab"}, {"levels": "abc"}]


@settings(max_examples=settings().max_examples // 3)
@given(st.lists(st.sampled_from(KINDS), min_size=1, max_size=4), st.integers(4, 14), st.integers(1, 9), st.randoms())
def test_any_runs_get_exactly_the_count_asked_for_within_the_factors_limits(kinds, size, count, random):
    factors = [doe.Factor(f"x{i}", **kind) for i, kind in enumerate(kinds)]
    old = pd.DataFrame({f.name: random.choices(f.levels or [1, 5, 9], k=size) for f in factors})
    old["y"] = np.arange(size) ** 2.0
    old["block"] = random.choices([1, 1, 2], k=size)
    found = doe.augment(old, ["y"], factors, count)
    assert len(found.runs) == count
    assert all(set(found.runs[f.name]) <= set(f.levels or [1, 5, 9]) for f in factors)
