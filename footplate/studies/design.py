"""A study with its conditions assembled: what each run is made from."""

import hashlib
import json
from pathlib import Path
from typing import Any

from databases import files, library
from databases.assemble import assemble, load_scenario, unknown_choices
from databases.drivers import DriverProfile
from databases.errors import InputError
from databases.questions import Interview
from databases.setup import Setup
from databases.streams import stream
from databases.study import STUDY_FILE, Condition, find_study, load_study

# What a participant meets, apart from the conditions. The rest of a study bears only on its analysis.
PROCEDURE = {"name", "seed", "repetitions", "instructions", "intake", "before", "probes", "after", "closing"}
SIMULATED_DRIVER = "simulated driver"


class Design:
    def __init__(self, name: str | Path) -> None:
        self.name, self.path, self.study = str(name), find_study(name), load_study(name)
        self.conditions = {each.name: each for each in (*self.study.practice, *self.study.conditions)}
        self._setups = {name: self._assemble(condition) for name, condition in self.conditions.items()}
        for name in self.conditions:  # so that a clash of questionnaires shows before anyone is seated
            self.interview(name, "Run", first=True, last=True)

    def _assemble(self, condition: Condition) -> Setup:
        base = self.path.parent
        try:
            scenario = library.find("scenarios", str(condition.scenario or self.study.scenario), base)
            # A lost connection should cost a participant neither a trial nor a stop.
            chosen = "on_silence" in load_scenario(scenario).link.model_fields_set
            usual = {} if chosen else {"link.on_silence": "pause"}
            setup = assemble(scenario, settings=usual | condition.changes())
            probes = self.study.probes if condition in self.study.conditions else ()
            for flaw in unknown_choices(setup, probes, ("probes",)):
                raise InputError(flaw.message)
            if condition.driver:
                driver = files.load(DriverProfile, library.find("drivers", condition.driver, base))
                setup = setup.model_copy(update={"driver": driver})
        except InputError as error:
            raise InputError(f"{self.path}, condition {condition.name!r}: {error}") from None
        if setup.scenario.cab.show_risk and not setup.risk_model:
            raise InputError(
                f"{self.path}, condition {condition.name!r}: show_risk needs a risk model. "
                'Name one in the scenario, like risk_model = "demo".'
            )
        return setup

    def folder(self, kind: str = "data") -> Path:
        """Where its data or its pilot goes unless told otherwise."""
        if self.path.is_relative_to(library.BUNDLED):
            return Path("runs") / f"{self.path.stem}-{kind}"
        return self.path.with_name(kind if self.path.name == STUDY_FILE else f"{self.path.stem}-{kind}")

    def aids(self, condition: str) -> str:
        return self._setups[condition].scenario.cab.aids

    def setup(self, condition: str, seed: int, heading: str, first: bool, last: bool) -> Setup:
        setup = self._setups[condition]
        changes = {"seed": seed, "interview": self.interview(condition, heading, first, last)}
        return setup.model_copy(update={"scenario": setup.scenario.model_copy(update=changes)})

    def interview(self, name: str, heading: str, first: bool, last: bool) -> Interview:
        study, condition, own = self.study, self.conditions[name], self._setups[name].scenario.interview
        compared = condition not in study.practice
        pages = (*own.instructions, *condition.instructions) or ("The run begins after this page.",)
        opening = f"{heading}\n\n{pages[0]}"
        pages = (opening, *pages[1:]) if len(opening) <= 2000 else (heading, *pages)
        asked = {
            "instructions": study.instructions * first + pages,
            "before": study.intake * first + own.before + study.before * compared,
            "probes": own.probes + study.probes * compared,
            "after": own.after + study.after * compared + study.closing * last,
        }
        return files.validate(Interview, dict(own) | asked, f"{self.path}, condition {name!r}")

    def simulated_participant(self, code: str, condition: str) -> DriverProfile:
        """The condition's driver, with this participant's own leanings and all the automation allowed."""
        setup = self._setups[condition]
        typical, modes = setup.driver, set(setup.scenario.cab.modes)
        draw = stream(self.study.seed, "participant", code)
        own = {
            "name": code,
            "automation": "full" if "autopilot" in modes else "partial" if modes - {"manual"} else "manual",
            "reaction_median_s": typical.reaction_median_s * draw.lognormvariate(0, 0.2),
            "lapses_per_hour": typical.lapses_per_hour * draw.lognormvariate(0, 0.3),
            "speed_share": min(max(typical.speed_share + draw.uniform(-0.04, 0.02), 0.3), 1),
        }
        return typical.model_copy(update=own)

    def particulars(self) -> dict[str, str]:
        """All that must stay the same from one participant to the next, in words that can name a change."""
        study = self.study.model_dump(mode="json", include=PROCEDURE, exclude_defaults=True)
        found = {key: _brief(value) for key, value in study.items()}
        for key in ("practice", "conditions"):
            found[key] = ", ".join(condition.name for condition in getattr(self.study, key))
        for name, setup in self._setups.items():
            parts = setup.model_dump(mode="json", exclude_defaults=True)
            parts[SIMULATED_DRIVER] = parts.pop("driver")
            parts["instructions"] = self.conditions[name].instructions
            parts["trains"] = list(parts["trains"].values())
            for key, value in parts.pop("scenario").items():
                if key in ("cab", "environment", "road_traffic"):
                    parts |= {f"{key}.{inner}": item for inner, item in value.items()}
                elif key not in ("seed", "driver", "line", "train", "timetable", "aspects", "risk_model"):
                    parts[key] = value
            found |= {f"{name}: {key}": _brief(value) for key, value in parts.items()}
        return found


def _brief(value: Any) -> str:
    text = json.dumps(value, sort_keys=True, ensure_ascii=False)
    return text if len(text) <= 60 else f"#{hashlib.sha256(text.encode()).hexdigest()[:16]}"


def differences(planned: dict[str, str], now: dict[str, str]) -> list[str]:
    found = []
    for key in planned | now:
        was, is_now = planned.get(key, "the default"), now.get(key, "the default")
        if was != is_now:
            long = was.startswith("#") or is_now.startswith("#")
            found.append(f"{key} has changed" if long else f"{key} was {was}, and is now {is_now}")
    return found
