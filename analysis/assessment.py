"""Runs under a risk model, and every table that follows from the two."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analysis import exposure_tables
from analysis.exposure import Exposure
from analysis.near_collisions import near_collision_table
from databases.errors import InputError

if TYPE_CHECKING:  # SciPy loads only where there is a chain to solve
    from analysis.calibration import Calibration
    from analysis.validation import Validation

GROUPINGS = ("run", "operator", "condition")


@dataclass(frozen=True)
class Assessment:
    """It has a `calibration` on these same runs, or else the `model_name` of a model from elsewhere."""

    exposure: Exposure
    notes: list[str]
    calibration: "Calibration | None" = None
    model_name: str | None = None
    bootstrap: int = 0
    seed: int = 0

    def _calibrated(self, what: str) -> "Calibration":
        if not self.calibration:
            raise InputError(
                f"A stored model has no {what}. Analyse the runs that it was calibrated on, without a model."
            )
        return self.calibration

    @cached_property
    def states(self) -> pd.DataFrame:
        """In the order of `trajectories.states`."""
        if self.calibration:
            from analysis.results import state_table

            return state_table(self.calibration, self.bootstrap, self.seed)
        runs, rows = self.exposure.trajectories, self.exposure.rows
        return pd.DataFrame(
            {
                **exposure_tables.state_labels(runs, np.arange(len(rows))),
                "visits": runs.by_state(),
                "time_s": runs.by_state(runs.duration_s),
                "mttf_s": [(row.mttf_s or np.inf) if row else np.nan for row in rows],
                "risk": [row.risk if row else np.nan for row in rows],
                "p_horizon": [row.p_horizon if row else np.nan for row in rows],
                "thin": [bool(row and row.thin) for row in rows],
            }
        )

    @cached_property
    def transitions(self) -> pd.DataFrame:
        from analysis.results import transition_table

        return transition_table(self._calibrated("transitions"))

    @cached_property
    def paths(self) -> pd.DataFrame:
        from analysis.results import likeliest_paths

        return likeliest_paths(self._calibrated("paths"))

    @cached_property
    def validation(self) -> "Validation":
        from analysis.validation import validate

        made = self._calibrated("validation")
        return validate(made.trajectories, made.interval_s, made.horizon_s, self.seed, made.pseudo_count)

    @cached_property
    def stays(self) -> pd.DataFrame:
        return exposure_tables.stay_table(self.exposure)

    @cached_property
    def near_collisions(self) -> pd.DataFrame:
        return near_collision_table(self.exposure)

    @cached_property
    def lead_ups(self) -> pd.DataFrame:
        return exposure_tables.lead_up_table(self.exposure)

    def totals(self, by: str) -> pd.DataFrame:
        return exposure_tables.exposure_table(self.exposure, by, self.near_collisions)

    def occupancy(self, by: str) -> pd.DataFrame:
        return exposure_tables.occupancy_table(self.exposure.trajectories, by)

    def validation_tables(self) -> dict[str, pd.DataFrame]:
        checks = self.validation
        tables = {name: value for name, value in vars(checks).items() if isinstance(value, pd.DataFrame)}
        said = [*checks.verdicts.items(), *(("thin", reason) for reason in checks.thin)]
        return tables | {"verdicts": pd.DataFrame(said, columns=["check", "verdict"])}

    def tables(self) -> dict[str, pd.DataFrame]:
        """By file name. Each says whether it rests on simulated driving, since it may travel alone."""
        tables = {
            "states": self.states,
            "trajectories": self.stays,
            "near_collisions": self.near_collisions,
            "lead_ups": self.lead_ups,
            **{f"exposure_by_{by}": self.totals(by) for by in GROUPINGS},
            **{f"occupancy_by_{by}": self.occupancy(by) for by in GROUPINGS},
        }
        if self.calibration:
            joined = {
                name: [" > ".join(map(str, row)) for row in self.paths[name]] for name in ("path", "words")
            }
            tables |= {"transitions": self.transitions, "paths": self.paths.assign(**joined)}
            tables |= {f"validation_{name}": table for name, table in self.validation_tables().items()}
        return {
            name: table.assign(model_simulated=self.exposure.model.simulated)
            for name, table in tables.items()
        }
