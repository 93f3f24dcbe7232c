"""What the debrief says first, in sentences."""

from collections import Counter

from analysis.debrief.performance import Performance
from analysis.debrief.timeline import cause_words, command_words, timeline
from analysis.inputs import listed
from analysis.report.wording import counted, duration

NOTABLE_S = 60.0


def findings(run: Performance, automatic: Performance) -> list[str]:
    said = _safety(run), _delay(run, automatic), _lost_time(run, automatic), _unfinished(run, automatic)
    return [sentence for sentence in (*said, _platforms(run), _refusals(run), _alarms(run)) if sentence]


def _safety(run: Performance) -> str:
    dangers = [f"{m.text} at second {int(m.time_s)}" for m in timeline(run) if m.kind == "danger"]
    return (
        f"{listed(dangers, 3)}." if dangers else "No train passed a signal at danger, collided or derailed."
    )


def _delay(run: Performance, automatic: Performance) -> str:
    own_s, other_s = run.scores()["delay_s"], automatic.scores()["delay_s"]
    gap = f"{duration(abs(own_s - other_s))} {'more' if own_s > other_s else 'less'} than"
    return (
        f"Delay came to {duration(own_s)} over all calls, "
        f"{gap if abs(own_s - other_s) >= 1 else 'the same as'} under automatic route setting."
    )


def _lost_time(run: Performance, automatic: Performance) -> str | None:
    lost_s = {name: j.delay_s - automatic.journeys[name].delay_s for name, j in run.journeys.items()}
    train = max(lost_s, key=lost_s.__getitem__)
    if lost_s[train] < NOTABLE_S:
        return None
    pairs = zip(run.journeys[train].calls, automatic.journeys[train].calls, strict=True)
    worst, _ = max(pairs, key=lambda pair: pair[0].delay_s - pair[1].delay_s)
    return (
        f"{train} lost the most against automatic route setting: {duration(lost_s[train])} over its calls. "
        f"At {worst.station} it was {duration(worst.delay_s)} late."
    )


def _unfinished(run: Performance, automatic: Performance) -> str | None:
    left = [name for name, journey in run.journeys.items() if journey.finished_s is None]
    if not left:
        return None
    behind = [name for name in left if automatic.journeys[name].finished_s is not None]
    overdue = sum(call.outcome == "overdue" for journey in run.journeys.values() for call in journey.calls)
    return (
        f"{counted(len(left), 'train')} had not finished when the run ended"
        + (f", of which automatic route setting had finished {listed(behind)}." if behind else ".")
        + (f" The delay includes {counted(overdue, 'overdue call')}, late until the end." if overdue else "")
    )


def _platforms(run: Performance) -> str | None:
    astray = []
    for train, journey in run.journeys.items():
        for call in journey.calls:
            if call.wrong_platform:
                astray.append(
                    f"{train} used {call.station} platform {call.platform} instead of {call.booked_platform}"
                )
            elif call.outcome == "missed":
                astray.append(f"{train} missed {call.station}")
        if journey.wrong_exit:
            astray.append(f"{train} did not leave by {journey.service.exit}")
    return f"{listed(astray, 4)}." if astray else None


def _refusals(run: Performance) -> str | None:
    if not run.refusals:
        return None
    (words, reason), times = Counter((command_words(c), c.refusal) for c in run.refusals).most_common(1)[0]
    which = f"The commonest ({times} times)" if times > 1 else "The first" if run.refusals[1:] else "It"
    return f"The centre refused {counted(len(run.refusals), 'command')}. {which} was “{words}”: {reason}."


def _alarms(run: Performance) -> str | None:
    alarms = run.own_alarms
    if not alarms:
        return None
    ignored = sum(not alarm.acknowledged for alarm in alarms)
    slowest = max(alarms, key=lambda alarm: alarm.waited_s)
    return (
        f"Of {counted(len(alarms), 'alarm')}, {ignored or 'none'} went unacknowledged. The longest wait was "
        f"{duration(slowest.waited_s)}, for “{cause_words(slowest.cause, slowest.target)}”."
    )


def cautions(run: Performance) -> list[str]:
    """What limits the comparison."""
    said, scores = [], run.scores()
    taken = {area for areas in run.dispatchers.values() for area in areas}
    if not run.dispatchers:
        said.append("No person dispatched in this run, so both columns are simulated.")
    elif others := [area for area in run.setup.areas.names if area not in taken]:
        said.append(
            f"The simulated dispatcher worked {listed(others)}. Delay and risk cover the whole railway."
        )
    if run.dispatchers and scores["routes_automatic"]:
        routes = counted(scores["routes_automatic"] + scores["routes_by_hand"], "route")
        said.append(f"Automatic route setting set {scores['routes_automatic']} of this run's {routes}.")
    if helped := sum(not c.simulated and c.sender not in run.dispatchers for c in run.commands):
        said.append(
            f"The instructor gave {counted(helped, 'dispatching command')}, left out of the automatic run."
        )
    if scores["trains_unfinished"]:
        said.append(f"The run ended after {duration(run.duration_s)}. The automatic run is given no longer.")
    return said
