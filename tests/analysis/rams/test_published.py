"""The bundled analyses, against values worked out independently from their papers' inputs."""

from decimal import Decimal

import pytest

from analysis.rams.solve import solve
from databases.rams.model import load_model

EXPECTED = {
    "ares": """ground_radio 2.5166e-6  train_radio 1.9502e-6  gps 1.5391e-6  data_unit 8.9852e-7
        tachometer 3.3158e-7  enforcement_covered 1.9960e-6  enforcement_uncovered 8.32e-9  wayside 1.2230e-7
        control_centre 1.263e-8  microwave 1.63e-10  message_to_wayside 8.33e-11  message_to_train 2.71e-14
        track_force 1.25e-11  consist_data 4.84e-9  accidents_per_hour 9.38e-6  accidents_per_year 0.5
        wayside_coverage.uncovered 6.2815e-7  enforcement_coverage.uncovered 4.1663e-6
        rocs_coverage.uncovered 6.6667e-8""",
    "interlocking": """
        reliability_1oo1 0.991278  reliability_2oo2 0.982633  reliability_2oo3 0.999773
        reliability_2x2oo2 0.999698
        dangerous_1oo1 8.7217e-3  dangerous_2oo2 7.6069e-5  dangerous_2oo3 6.6345e-7
        dangerous_2x2oo2 5.7865e-9
        unavailability_1oo1 5.0000e-7  unavailability_2oo2 1.0000e-6  unavailability_2oo3 7.5000e-13
        unavailability_2x2oo2 2.5000e-13
        mttf_1oo1 1000000.00  mttf_2oo2 500000.00  mttf_2oo3 833333.33  mttf_2x2oo2 750000.00
        time_to_hazard_1oo1 1000000.00  time_to_hazard_2oo2 1500000.00  time_to_hazard_2oo3 1833333.33
        time_to_hazard_2x2oo2 2083333.33
        availability 0.998048  axle_counter_reliability 0.1140  computer_reliability 0.8921
        switch_reliability 0.8428  signal_reliability 0.4762""",
    "level-crossing": """fail_safe 4.99999e-7  non_critical 9.99999e-7  unavailability 1.499998e-6
        mttf 66666.7  failure_frequency 1.499998e-5  mean_down_time 0.100000  mtbf 66666.8""",
}


def rounded_like(value, printed):
    return Decimal(value).quantize(Decimal(printed))


@pytest.mark.parametrize("model", EXPECTED)
def test_every_value_to_its_printed_digits(model):
    values, words = solve(load_model(model)).values, EXPECTED[model].split()
    expected = dict(zip(words[::2], map(Decimal, words[1::2]), strict=True))
    assert {name: rounded_like(values[name], printed) for name, printed in expected.items()} == expected


def test_coverage_before_it_has_settled():
    model = load_model("ares")
    early = model.submodels["wayside_coverage"].model_copy(update={"time": 1.953125})
    found = solve(model.model_copy(update={"submodels": {"early": early}, "results": {}})).values
    assert f"{found['early.uncovered']:.4e}" == "6.0140e-07"
