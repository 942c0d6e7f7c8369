"""No condition moves the bill of a built-in model."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import circuits

# Prices, and the values of the parts themselves. Every other number is a condition, unless it chooses a part.
BOUGHT = re.compile(r"cost_.*|heatsink|sink_.*|air_speed")
VALUES = {
    "L",
    "C",
    "C_f",
    "C_1",
    "C_2",
    "C_ratio",
}  # a model that has a scale for one takes another value as a tolerance


def conditions_of(name):
    numbers = [p for p in circuits.model(name).parameters.values() if p.low is not None and not p.sizes]
    return [(name, p.name) for p in numbers if not BOUGHT.fullmatch(p.name) and (p.scaled_by or p.name not in VALUES)]


@pytest.mark.parametrize(("name", "condition"), [each for name in circuits.MODELS for each in conditions_of(name)])
@settings(max_examples=2)
@given(st.sampled_from([0.8, 1.15]))
def test_no_condition_moves_the_bill(name, condition, scale):
    model = circuits.model(name)
    (hardware,), parameter = model.size([{}]), model.parameter(condition)
    nominal = hardware.value(parameter)
    value = (
        scale * nominal
        if isinstance(nominal, int | float) and nominal
        else (max(parameter.low, 1e-3) * parameter.high) ** 0.5 / 4
    )
    value = min(max(round(value) if parameter.integer else value, parameter.low), parameter.high)
    as_built, there = model.operate([(hardware, {}), (hardware, {condition: value})], "bill")
    assert as_built.bill == model().bill
    assert there.bill == as_built.bill or (there.status != "ok" and not there.bill)
