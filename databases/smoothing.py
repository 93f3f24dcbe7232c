"""Where a train is between two known states, or shortly after the last."""

from typing import Any

from databases.network import Lie, Network
from databases.snapshots import TrainState, front_of

MOST_RECKONING_S = 0.3  # beyond this the picture stands still rather than invent a run
_AHEAD = (
    "target_m",
    "next_signal_m",
    "stop_mark_m",
    "obstruction_m",
    "crossing_m",
    "authority_m",
    "train_ahead_m",
)


def carry(
    network: Network, lie: Lie, train: TrainState, seconds: float, later: tuple[float, TrainState] | None
) -> TrainState:
    """The train `seconds` on: interpolated towards a `later` (seconds, state), or else dead-reckoned."""
    speed = train["speed_mps"]
    if later:
        span_s, after = later
        share = seconds / span_s
        gain = after["speed_mps"] - speed
        whole_m = after["odometer_m"] - train["odometer_m"]
        travel_m = min(max(whole_m * share - gain * span_s * share * (1 - share) / 2, 0), whole_m)
        speed += gain * share
    else:
        seconds, acceleration = min(seconds, MOST_RECKONING_S), train["acceleration_mps2"]
        if acceleration < 0:
            seconds = min(seconds, -speed / acceleration)
        travel_m = (speed + acceleration * seconds / 2) * seconds
        speed = max(speed + acceleration * seconds, 0.0)
    if travel_m <= 0:
        return train
    front = network.advance(front_of(train), travel_m, lie)
    moved: Any = {**train, **front._asdict(), "chainage_m": network.chainage_m(front), "speed_mps": speed}
    moved["odometer_m"] += travel_m
    for key in _AHEAD:
        if moved[key] is not None:
            moved[key] -= travel_m
    return moved
