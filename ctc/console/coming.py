"""What the scenario still has in store, for the instructor."""

from collections.abc import Iterator

from ctc.console import wording
from ctc.console.history import History
from databases.setup import Setup
from databases.units import clock


def still_to_come(setup: Setup, history: History) -> list[tuple[str, str]]:
    """When and what: the timed ones in order, then those that wait for a cue or for chance."""
    now_s, start = history.time_s, setup.scenario.start_time
    found = list(_listed(setup, history))
    timed = sorted((at_s, words) for at_s, words in found if at_s is not None and at_s > now_s)
    return [(clock(start + at_s), words) for at_s, words in timed] + [
        ("", w) for at_s, w in found if at_s is None
    ]


def _listed(setup: Setup, history: History) -> Iterator[tuple[float | None, str]]:
    scenario = setup.scenario
    for fault in scenario.faults:
        words = (
            wording.cause(fault.kind, fault.target)
            if fault.target
            else wording.FAULTS[fault.kind].capitalize()
        )
        if fault.at_s is None:
            yield None, f"{words}, {fault.per_hour:g} an hour"
        elif fault.spare_trains and history.overdue(fault.at_s, fault.kind, fault.target):
            yield None, f"{words}, once no train is too near"
        else:
            yield fault.at_s, words
    for failure in scenario.failures:
        train = failure.train or setup.timetable.services[0].id
        words = f"{train}: {wording.FAILURES[failure.kind]}"
        if failure.at_s is not None:
            yield failure.at_s, words
        elif failure.per_hour:
            yield None, f"{words}, {failure.per_hour:g} an hour"
        elif (failure.kind, train) not in history.struck:
            yield None, f"{words}, at km {failure.at_km:g}"
    for car in scenario.obstructions:
        words = wording.cause("obstruction", car.crossing)
        if car.at_s is not None:
            yield car.at_s, words
        elif ("obstruction", car.crossing) not in history.struck:
            yield None, f"{words}, with a train {car.within_m:,.0f} m off"
