"""A design's results do not depend on the designs beside it, nor on those before it."""

import numpy as np
import pytest

from circuits._converters.drive import MODEL

DIPPING = {"V_trip": 202.0, "R_supply": 0.0}


def test_a_table_of_more_than_one_batch_is_the_same_backwards_and_alone():
    draws = np.random.default_rng(0).uniform([50, 2.4, 900], [100, 5, 4500], (1100, 3)).tolist()
    points = [dict(zip(("f_c", "Q", "f_PWM"), each, strict=True)) for each in draws]
    forwards, backwards = (MODEL.tabulate(each, bills=False) for each in (points, points[::-1]))
    assert [run.responses for run in forwards] == [run.responses for run in reversed(backwards)]
    assert forwards[500].responses == MODEL.tabulate([points[500]], bills=False)[0].responses


@pytest.mark.parametrize("corner", [{"V_LL": 228.8}, {"T_amb": 60}, {"unbalance": 0.02}, {"loading": 0.5}])
def test_the_nominal_point_beside_its_corner_is_the_drive_that_its_pins_describe(corner):
    (hardware,) = MODEL.size([DIPPING], [corner])
    nominal, there = MODEL.operate([(hardware, {}), (hardware, corner)], "bill")
    alone = MODEL(**DIPPING, **hardware.pins)
    assert nominal.responses == pytest.approx(alone.responses, rel=1e-12)
    assert (nominal.status, nominal.warnings, nominal.bill) == ("ok", alone.warnings, alone.bill)
    assert there.responses == MODEL.operate([(hardware, corner)], "bill")[0].responses != nominal.responses
