from decimal import Decimal

import pytest

from analysis.rams.solve import solve
from databases.rams.model import load_model

PAIRS = {
    "atp": ("0.9336", "0.9062"),
    "rtu": ("0.9086", "0.8765"),
    "rss": ("0.9545", "0.9318"),
    "c2": ("0.9545", "0.9318"),
    "tiu": ("0.8824", "0.8461"),
    "tcr": ("0.9980", "0.9934"),
}
PRINTED = {
    **{f"pairs.{unit}": alone for unit, (alone, _) in PAIRS.items()},
    **{f"pairs.{unit}_with_common_cause": common for unit, (_, common) in PAIRS.items()},
    "network.a5": "2.10020e-5",
    "network.tiu_given_a5": "0.999904",
    "network.atp_given_a5": "4.68e-5",
    "network.rtu_given_a5": "5.65e-5",
    "network.rss_given_a5": "3.77e-5",
    "network.gsm_r_given_a5": "4.55e-8",
    "network.a5_given_atp": "6.59e-5",
    "network.top": "1.039791e-5",
    "network.dmi_given_top": "0.4809",
    "network.top_given_a5": "3.14e-5",
    "probability": "1.039791e-5",
    "probability_with_shared_tiu": "3.139725e-5",
    "three_states.degraded": "2.81e-5",
    "three_states.withdrawn": "7.13e-6",
    "three_states.failed": "1.04e-5",
}


@pytest.fixture(scope="module")
def values():
    return solve(load_model("ctcs3")).values


@pytest.mark.parametrize(("name", "printed"), PRINTED.items())
def test_each_value_to_its_printed_digits(values, name, printed):
    assert Decimal(values[name]).quantize(Decimal(printed)) == Decimal(printed)
