import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from circuits import simulate


@pytest.mark.parametrize("pulses", [6, 12])
@pytest.mark.parametrize("f_PWM", [900, 3777])
def test_a_flat_choke_current_draws_the_textbook_supply_current(pulses, f_PWM):
    found = simulate("drive", L=1, C=5e-3, f_PWM=f_PWM, front_end=f"{pulses}-pulse").responses
    orders = [h for h in range(2, 41) if h % pulses in (1, pulses - 1)]
    power_factor = pulses / math.pi * math.sin(math.pi / pulses)  # 3/π for six pulses
    assert found["power_factor"] == pytest.approx(power_factor, rel=1e-4)
    assert found["thd_line"] == pytest.approx(math.sqrt(sum(h**-2 for h in orders)), rel=2e-3)
    assert found["i_line_rms"] == pytest.approx(math.sqrt(6) / math.pi * found["i_choke_rms"] / power_factor, rel=1e-4)


@pytest.mark.parametrize(("m", "f_PWM"), [(0.5, 4321), (0.9, 7000), (0.9, 60_000)])
def test_output_distortion_follows_the_harmonic_distortion_function_of_sine_pwm(m, f_PWM):
    found = simulate("drive", m=m, f_PWM=f_PWM, L=0.05, C=0.05).responses
    # Hava, Kerkman and Lipo (1999)
    ripple = found["v_dc"] / (24 * 5.6e-3 * f_PWM) * math.sqrt(1.5 * m**2 - 4 * 3**0.5 / math.pi * m**3 + 9 / 8 * m**4)
    assert found["thd_out"] == pytest.approx(ripple / found["i_out_rms"], rel=0.015)


def test_torque_falls_through_each_zero_vector_as_the_leakage_lets_it():
    found = simulate("drive", load="motor", f_PWM=12_000, L=0.05, C=0.05).responses
    leakage = 0.6e-3 + 0.6e-3 * 25 / 25.6
    longest_zero_vector = (1 - 0.9 / 2) / 2 / 12_000
    amps = 0.9 * found["v_dc"] / 2 / leakage * longest_zero_vector
    torque_current = math.sqrt(2) * found["i_out_rms"] * math.sin(math.atan(0.022 * 377 * 25.6e-3 / 0.1))
    assert found["torque_ripple"] == pytest.approx(amps / torque_current, rel=0.05)
    assert simulate("drive").responses["torque_ripple"] == 0


@given(
    st.fixed_dictionaries(
        {
            "f_PWM": st.sampled_from([900, 1200, 2700, 3000]),
            "load": st.sampled_from(["rl", "motor"]),
            "front_end": st.sampled_from(["6-pulse", "12-pulse"]),
            "L_ac": st.sampled_from([0, 3e-4]),
            "L": st.floats(2e-4, 3e-3),
            "C": st.floats(2e-3, 1e-2),
        }
    )
)
def test_distortion_is_that_of_a_plain_fft_of_the_waveforms(settings):
    run = simulate("drive", **settings)
    w, t = run.waveforms(), (np.arange(60_000) + 0.5) / 60_000 / 60
    line, out = (np.abs(np.fft.rfft(np.interp(t, w["t"], w[name]))) for name in ("i_line", "i_out"))
    assert run.responses["thd_line"] == pytest.approx(np.linalg.norm(line[2:41]) / line[1], rel=0.02)
    assert run.responses["thd_out"] == pytest.approx(np.linalg.norm(out[2:]) / out[1], rel=0.02)
