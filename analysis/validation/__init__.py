"""Is the model any good?"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.bootstrap import Resampler
from analysis.calibration import calibrate
from analysis.inputs import listed
from analysis.trajectories import Trajectories
from analysis.validation import folds, holding, scoring, stability
from databases.errors import InputError

ENOUGH_FAILURES = 10
ENOUGH_UNITS = 10
ENOUGH_VISITS = 5


@dataclass(frozen=True)
class Validation:
    """A table that the data cannot support is empty but has its columns, and its verdict says why.

    held_out: a row for each fold. fold, runs, time_s, observed, predicted_failures (the sum of 1/M),
        predicted_hazard (the sum of one-step chances of failure), unmet_s (time in states new to the model).
    reliability: a row for each bin of held-out p_horizon. bin_low, bin_high, time_s, predicted, observed,
        observed_low, observed_high (95%).
    brier: one row. model, baseline, skill (1 − model / baseline), skill_low, skill_high, censored_share.
    settling: a row for each amount of data. units, runs, failures, states, risk_change and
        p_horizon_change (the median state's relative distance from the final figure), rank_correlation.
    settling_risk: the risk function along one order of the runs. runs, state, risk, p_horizon.
    holding_times: a row for each state. state, words, exits, mean_s, cv, cv_geometric, hazard_ratio (late in
        a stay over early), p_value, p_adjusted, verdict ("geometric", "not geometric" or "untested").
    sensitivity: a row for each interval. interval_s, mttf_s (of the state with most time),
        predicted_failures, mttf_change (median state), mttf_change_max, p_horizon_change, rank_correlation,
        short_share (of stays, shorter than half the interval).
    verdicts: plain sentences under the keys held_out, reliability, brier, settling, holding_times and
        sensitivity.
    thin: why the data are too thin; empty if they are not.
    over: "runs" or "participants", the units that were held out and added.
    """

    held_out: pd.DataFrame
    reliability: pd.DataFrame
    brier: pd.DataFrame
    settling: pd.DataFrame
    settling_risk: pd.DataFrame
    holding_times: pd.DataFrame
    sensitivity: pd.DataFrame
    verdicts: dict[str, str]
    thin: list[str]
    over: str


def validate(
    trajectories: Trajectories,
    interval_s: float = 1.0,
    horizon_s: float = 60.0,
    seed: int = 0,
    pseudo_count: float = 0.0,
) -> Validation:
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give 0 or more.")
    calibration = calibrate(trajectories, interval_s, horizon_s, pseudo_count)
    resampler = Resampler(calibration)
    columns = folds.COLUMNS | scoring.COLUMNS | stability.COLUMNS
    tables = {name: pd.DataFrame(columns=names) for name, names in columns.items()}
    verdicts: dict[str, str] = {}

    @contextmanager
    def checking(*names: str) -> Iterator[None]:
        try:
            yield
        except InputError as reason:
            verdicts.update({name: f"Not checked. {reason}" for name in names if name not in verdicts})

    with checking("held_out", "reliability", "brier"):
        _require_runs_and_failures(resampler)
        held = folds.hold_out(resampler, seed)
        tables["held_out"], verdicts["held_out"] = folds.compare(resampler, held)
        scores = scoring.Scores(resampler, held, seed)
        tables["reliability"], verdicts["reliability"] = scores.reliability()
        tables["brier"], verdicts["brier"] = scores.brier()
    with checking("settling"):
        _require_runs_and_failures(resampler)
        tables["settling"], tables["settling_risk"], verdicts["settling"] = stability.settle(resampler, seed)
    tables["holding_times"], verdicts["holding_times"] = holding.check(trajectories, interval_s)
    with checking("sensitivity"):
        tables["sensitivity"], verdicts["sensitivity"] = stability.vary_interval(calibration)
    return Validation(**tables, verdicts=verdicts, thin=_thin(resampler), over=resampler.over)


def _require_runs_and_failures(resampler: Resampler) -> None:
    if resampler.units < 2:
        raise InputError("There is only one run, and this check needs several.")
    if not len(resampler.trajectories.failed):
        raise InputError("No failure was observed, so there is no risk to check.")


def _thin(resampler: Resampler) -> list[str]:
    runs, units, over = resampler.trajectories, resampler.units, resampler.over
    failures, reasons = len(runs.failed), []
    if not failures:
        hours = runs.duration_s.sum() / 3600
        reasons.append(
            f"No failure was observed in {hours:,.3g} h, so risk cannot be estimated. At a constant rate, "
            f"that shows only a mean time to failure above {hours / -np.log(0.05):,.3g} h (95% confidence)."
        )
    elif failures < ENOUGH_FAILURES:
        reasons.append(
            f"Too few failures: {failures}. Risk is uncertain by about {failures**-0.5:.0%} from that alone "
            f"(one standard error). Collect at least {ENOUGH_FAILURES}."
        )
    elif len(np.unique(resampler.unit_of_stay[runs.failed])) < 3:
        reasons.append(f"Every failure comes from one or two of the {over}, so risk describes them alone.")
    if units == 1:
        reasons.append("There is only one run, so there are no intervals and nothing can be held out.")
    elif units < ENOUGH_UNITS:
        reasons.append(f"Too few {over}: {units}. With under {ENOUGH_UNITS}, intervals may be too narrow.")
    never_left = resampler.calibration.thin
    rare = (runs.by_state() < ENOUGH_VISITS) & ~never_left
    for flags, why in (
        (never_left, "States never seen to end, whose figures rest on a default"),
        (rare, f"States with under {ENOUGH_VISITS} visits, whose figures are rough"),
    ):
        if flags.any():
            reasons.append(f"{why}: {listed(runs.states[at] for at in np.flatnonzero(flags))}.")
    if failures and (closed := [state for group in resampler.calibration.closed_groups for state in group]):
        reasons.append(
            f"No run left the states {listed(closed)}, so MTTF is infinite wherever they can follow."
        )
    return reasons
