"""What is known about one thing on the plan: a title, then a few lines."""

from bisect import bisect_right

from ctc.console import wording
from ctc.console.desk import Desk
from ctc.drawing.features import Item
from ctc.drawing.labels import aspect_words, signal_words
from databases.snapshots import BARRIER_TRAVEL_S
from databases.units import KMH

_WAY = {1: "up", -1: "down"}


def describe(desk: Desk, item: Item) -> list[str]:
    kind, name = item
    if kind == "train":
        return (
            _train(desk, name)
            if name in desk.trains
            else [f"Train {name}", "Not on the line", *desk.bookings.rest_of(name)]
        )
    if kind == "section":
        road, from_m, to_m = desk.setup.sections.spans[name][0]
        return [*_section(desk, name), f"{to_m - from_m:,.0f} m from {_where(desk, road, from_m)}"]
    if kind == "restriction":
        over = desk.wayside["restrictions"].get(name)
        where = (
            [f"{over['to_m'] - over['from_m']:,.0f} m from {_where(desk, over['road'], over['from_m'])}"]
            if over
            else []
        )
        return [f"Restriction {name}", *where]
    if item not in desk.plan.features.all:
        return [name]
    plan, place = desk.plan, desk.plan.features.all[item].place
    lines = [f"{kind.capitalize()} {name}", _where(desk, place.road, place.position_m)]
    if kind == "signal" and (signal := plan.wayside["signals"].get(name)):
        use = "occupied" if plan.occupied[plan.blocks.spans[name]].any() else "free"
        lines[1] += f", for {_WAY[place.direction]} trains"
        working = "controlled" if name in desk.setup.routes.controlled else "automatic"
        lines.append(
            f"{aspect_words(plan.aspects[signal['aspect']])}, {signal_words(plan, name).lower() or working}"
        )
        if route := desk.route_from(name):
            lines.append(f"Route to {route.exit}: {desk.wayside['routes'][route.id]['state']}")
        lines.append(f"Block of {plan.blocks.length_m[name]:,.0f} m, {use}")
    elif kind == "switch" and (switch := plan.wayside["switches"].get(name)):
        lie = switch["lie"]
        road = desk.setup.network.switches[name].ends[1 if lie == "normal" else 2].rpartition(".")[0]
        lines.append(f"Lies {lie}, to {road}" if switch["detected"] else f"Moving to {lie}, not detected")
        lines += ["Locked singly"] * switch["locked"] + [f"Locked by route {by}" for by in switch["routes"]]
        if desk.send and not (switch["locked"] or switch["routes"]):
            lines.append("Click to throw it")
    elif kind == "crossing" and (crossing := plan.wayside["crossings"].get(name)):
        moving = crossing["since_s"] > 0 and desk.history.time_s - crossing["since_s"] < BARRIER_TRAVEL_S
        states = ("rising", "lowering") if moving else ("up: open to cars", "down: closed to cars")
        lines.append(f"Barriers {states[crossing['closed']]}")
        lines.append(f"Equipment: {crossing['equipment'].replace('_', '-')}")
        if crossing["obstructed"]:
            lines.append("Obstructed by a car")
    elif kind == "station":
        platforms = desk.setup.network.stations[name].platforms
        lines += [f"Platform {p.id}: {p.to_m - p.from_m:.0f} m" for p in platforms[:12]]
    return lines


def describe_track(desk: Desk, span: int, position_m: float) -> list[str]:
    plan, network = desk.plan, desk.setup.network
    road = plan.track.spans[span].road
    segments = network.roads[road].segments
    segment = segments[min(bisect_right(network.boundaries[road], position_m), len(segments)) - 1]
    lines = [
        *_section(desk, plan.track.section_of[span]),
        _where(desk, road, position_m),
        f"Limit {segment.speed_kmh:g} km/h, grade {segment.grade_permil:+.1f} ‰",
    ]
    for direction, governing in plan.blocks.governing.items():
        if span in governing and plan.wayside["signals"]:
            aspect = aspect_words(plan.aspects[plan.shown[direction][span]])
            lines.append(f"{_WAY[direction].capitalize()}: {aspect} from {governing[span]}")
    return lines


def _section(desk: Desk, name: str) -> list[str]:
    state = desk.wayside["sections"][name]
    lines = [f"Section {name}, {'occupied' if state['occupied'] else 'free'}"]
    lines += ["Blocked for a work crew"] * state["blocked"]
    lines += [f"Locked by route {state['route']}"] * bool(state["route"])
    lines += [f"Overlap of route {state['overlap']}"] * bool(state["overlap"])
    if direction := desk.plan.locked_direction(name):
        lines.append(f"Direction locked {_WAY[direction]}")
    return [*lines, f"In {desk.setup.areas.of_section(name)}"]


def _where(desk: Desk, road: str, position_m: float) -> str:
    return f"km {(desk.setup.network.roads[road].chainage_m + position_m) / 1000:.2f} on {road}"


def _train(desk: Desk, name: str) -> list[str]:
    train, kind = desk.trains[name], desk.setup.train_types[name]
    mode = train["mode"].replace("_", " ")
    lines = [
        f"Train {name}",
        f"{kind.name}, {kind.length_m:g} m",
        f"{wording.speed(train)}, {train['permitted_mps'] / KMH:.0f} permitted, {mode}",
        ", ".join(filter(None, (wording.doing(train), wording.lateness(train["lateness_s"])))),
    ]
    if train["next_signal"] and train["next_signal_m"] is not None:
        lines.append(f"{train['next_signal_m']:,.0f} m to signal {train['next_signal']}")
    if train["authority_m"] is not None:
        lines.append(
            f"Authority for {train['authority_m']:,.0f} m at {(train['authority_mps'] or 0) / KMH:.0f} km/h"
        )
    if working := desk.wayside["workings"].get(name):
        lines.append(f"Its routes are set {wording.WORKINGS[working['automatic']]}")
    return lines + desk.bookings.rest_of(name, train["next_call"])
