"""What the advisor says."""

from cab.aids.advisor import Advice
from cab.panel.readings import ON_TIME_S, minutes
from databases.units import clock


def timekeeping(advice: Advice, start_time_s: float) -> tuple[str, bool]:
    """The words, and whether they are a warning."""
    goal, late_s = advice.goal, advice.late_s
    if advice.plan.stalls:
        return "Too little power for the climb", True
    if not goal.call:
        return f"{'Run to' if goal.speed_mps else 'Stop at'} {goal.name}", False
    if late_s is not None and late_s >= ON_TIME_S:
        return f"Cannot keep time: {minutes(late_s)} late", True
    arrival = clock(start_time_s + advice.plan.arrival_s + 0.5)
    if late_s is None:
        return f"Arrive {arrival}", False
    return f"Arrive {arrival}, {'early' if late_s <= -ON_TIME_S else 'on time'}", False
