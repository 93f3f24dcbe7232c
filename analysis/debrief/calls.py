"""Each train's calls as they were made, against the timetable. Times are seconds in the run."""

from collections.abc import Sequence
from dataclasses import dataclass

from databases.events import Event
from databases.timetable import Service


@dataclass
class MadeCall:
    station: str
    booked_platform: str | None
    booked_arrival_s: float | None
    booked_departure_s: float | None
    platform: str | None = None
    arrived_s: float | None = None
    departed_s: float | None = None
    outcome: str = "not due"  # or made, missed, overdue
    delay_s: float = 0.0  # in whole seconds

    @property
    def wrong_platform(self) -> bool:
        return None not in (self.platform, self.booked_platform) and self.platform != self.booked_platform


def made_calls(
    service: Service, events: Sequence[Event], start_time_s: float, end_s: float
) -> list[MadeCall]:
    """`events` are the train's own. A booked time that was never kept is late until `end_s`."""

    def run_time(time_of_day_s: float | None) -> float | None:
        return None if time_of_day_s is None else time_of_day_s - start_time_s

    calls = [MadeCall(c.station, c.platform, run_time(c.arrive), run_time(c.depart)) for c in service.calls]
    index = 0
    for event in events:
        if index == len(calls):
            break
        call, kind = calls[index], event["kind"]
        if kind == "arrived" or (kind == "train_entered" and not service.entry):
            call.outcome, call.arrived_s = "made", event["time_s"]
            call.platform = event["details"].get("platform", call.booked_platform)
        elif kind == "departed" or (kind == "train_finished" and call.outcome == "made"):
            call.departed_s = event["time_s"]
            index += 1
        elif kind == "station_missed":
            call.outcome = "missed"
            index += 1
    finished = any(event["kind"] == "train_finished" for event in events)
    for call in calls:
        times = (call.booked_arrival_s, call.arrived_s), (call.booked_departure_s, call.departed_s)
        late_s = [(end_s if kept is None else kept) - booked for booked, kept in times if booked is not None]
        call.delay_s = float(int(max([0.0, *late_s])))
        if call.outcome == "not due" and (finished or call.delay_s):
            call.outcome = "missed" if finished else "overdue"
    return calls
