import pandas as pd

from studies._stages.design import count_bad_runs


def test_only_the_first_causes_of_a_long_reason_are_given():
    reason = "; ".join(f"the switch S{n} is hot" for n in range(6))
    runs = pd.DataFrame({"status": ["ok", "infeasible", "failed"], "reason": ["", reason, "a; b; c"]})
    assert count_bad_runs(runs, "runs") == [
        "1 of 3 runs are failed. The first: a; b; c.",
        "1 of 3 runs are infeasible. The first: the switch S0 is hot; the switch S1 is hot; and 4 more.",
    ]
