"""The right-click menu of each kind of item."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from ctc.console import forms, wording
from ctc.console.desk import Desk
from ctc.console.dialogs import Choice, Menu
from ctc.drawing import theme
from ctc.drawing.features import Item
from databases import commands
from databases.scenario import FAULT_TARGETS

Choices = Iterator[Choice]
WARNING_REACH = 6  # crossings that one train's menu offers


def open_menu(desk: Desk, item: Item | None, at: complex) -> None:
    """Without an item, the menu of the whole railway."""
    if not desk.may_work():
        return
    if item is None or item.kind not in _MENUS:
        desk.menu = Menu("Railway", at, [*areas(desk), *_lifts(desk, list(desk.wayside["restrictions"]))])
        return
    choices = list(_MENUS[item.kind](desk, item.id))
    if desk.instructor:
        choices += [choice._replace(colour=theme.ORANGE) for choice in _mishaps(desk, item)]
    desk.menu = Menu(f"{item.kind.capitalize()} {item.id}", at, choices)


def _order(desk: Desk, words: str, command: commands.Command, key: str = "") -> Choice:
    return Choice(words, partial(desk.command, command), key)


def areas(desk: Desk, names: list[str] | None = None) -> Choices:
    for area in names or desk.territory or desk.setup.areas.names:
        on = not desk.automatic(area)
        words = f"Switch {'on' if on else 'off'} automatic routes in {area}"
        yield _order(desk, words, commands.AutomaticArea(area=area, on=on))


def _signal(desk: Desk, name: str) -> Choices:
    routes, state = desk.setup.routes, desk.wayside["signals"][name]
    for words, options in (
        ("Route", {}),
        ("Fleeted route", {"fleeted": True}),
        ("Call on", {"calling_on": True}),
    ):
        for route in routes.from_signal[name] if name in routes.controlled else ():
            yield _order(
                desk, f"{words} to {route.exit}", commands.SetRoute(signal=name, exit=route.exit, **options)
            )
    if desk.route_from(name):
        yield _order(desk, "Cancel the route", commands.CancelRoute(signal=name), "F7")
    hold = commands.HoldSignal(signal=name, held=not state["held"])
    yield _order(desk, "Hold at stop", hold, "F5") if hold.held else _order(desk, "Release", hold, "F6")
    if not state["aspect"] and (train := desk.train_before(name)):
        call = commands.CallDriver(train=train, subject="pass_signal", target=name)
        yield _order(desk, f"Permit {train} to pass at stop", call, "F9")
    yield from areas(desk, [desk.setup.areas.of_signal(name)])


def _switch(desk: Desk, name: str) -> Choices:
    state = desk.wayside["switches"][name]
    yield Choice(f"Throw {'reverse' if state['lie'] == 'normal' else 'normal'}", partial(desk.throw, name))
    lock = commands.LockSwitch(switch=name, locked=not state["locked"])
    yield _order(desk, f"Lock {state['lie']}" if lock.locked else "Unlock", lock)
    yield from _section(desk, name)


def _section(desk: Desk, name: str) -> Choices:
    state, spans = desk.wayside["sections"][name], desk.setup.sections.spans[name]
    block = commands.BlockSection(section=name, blocked=not state["blocked"])
    yield _order(desk, "Block for a work crew" if block.blocked else "Unblock", block)
    if state["occupied"]:
        yield _order(desk, "Reset the axle counter", commands.ResetAxleCounter(section=name))
    for span in spans:
        words = f"Restrict speed on {span.road}…" if len(spans) > 1 else "Restrict speed…"
        yield Choice(words, partial(forms.restriction, desk, span))
    here = [
        restriction
        for restriction, over in desk.wayside["restrictions"].items()
        if any(s.road == over["road"] and s.from_m < over["to_m"] and over["from_m"] < s.to_m for s in spans)
    ]
    yield from _lifts(desk, here)


def _lifts(desk: Desk, names: list[str]) -> Choices:
    for name in names:
        if state := desk.wayside["restrictions"].get(name):
            words = f"Lift {name} ({state['speed_kmh']:g} km/h)"
            yield _order(desk, words, commands.LiftRestriction(restriction=name))


def _crossing(desk: Desk, name: str) -> Choices:
    places = desk.setup.network.crossings[name]
    km = desk.setup.network.roads[places[0].road].chainage_m + places[0].position_m
    trains = sorted(
        desk.trains.values(), key=lambda t: (t["next_crossing"] != name, abs(t["chainage_m"] - km))
    )
    for train in [train["train"] for train in trains if train["status"] != "finished"][:10]:
        call = commands.CallDriver(train=train, subject="obstruction", target=name)
        yield _order(desk, f"Warn {train} of an obstruction", call)


def _station(desk: Desk, name: str) -> Choices:
    yield Choice("Go there", partial(desk.jump_to, name))
    yield from areas(desk, [desk.setup.areas.of_station[name]])


def _train(desk: Desk, name: str) -> Choices:
    train = desk.trains.get(name)
    if train:
        call = partial(commands.CallDriver, train=name)
        yield _order(desk, "Tell it to stop", call(subject="stop"))
        yield _order(desk, "Tell it to proceed", call(subject="proceed"))
        if (signal := train["next_signal"]) and not train["next_aspect"]:
            yield _order(
                desk, f"Permit it to pass {signal} at stop", call(subject="pass_signal", target=signal)
            )
        obstructed = [
            crossing for crossing, state in desk.wayside["crossings"].items() if state["obstructed"]
        ]
        for crossing in list(dict.fromkeys(filter(None, (train["next_crossing"], *obstructed))))[
            :WARNING_REACH
        ]:
            yield _order(
                desk, f"Warn of an obstruction at {crossing}", call(subject="obstruction", target=crossing)
            )
        yield Choice("Send a message…", partial(forms.message, desk, name))
    working = desk.wayside["workings"].get(name)
    for on, words in wording.WORKINGS.items():
        if on != (working["automatic"] if working else None):
            yield _order(desk, f"Set its routes {words}", commands.AutomaticTrain(train=name, on=on))
    if train and desk.setup.scenario.authorities:
        yield Choice("Limit its authority's speed…", partial(forms.authority, desk, name))
        yield _order(desk, "Lift its authority's limit", commands.LimitAuthority(train=name, speed_kmh=None))


def _mishaps(desk: Desk, item: Item) -> Choices:
    """What the instructor can do to it."""
    kind: Any
    present = {
        (alarm["cause"], alarm["target"]) for alarm in desk.wayside["alarms"].values() if alarm["active"]
    }
    for kind, what in FAULT_TARGETS.items():
        if what == item.kind or (what, item.kind) == ("section", "switch"):
            words = wording.FAULTS[kind]
            if (kind, item.id) in present:
                yield _order(desk, f"Repair: {words}", commands.RepairFault(fault=kind, target=item.id))
            else:
                yield Choice(f"Inject: {words}…", partial(forms.fault, desk, kind, item.id))
    if item.kind == "crossing":
        yield _order(desk, "Inject: stuck car", commands.InjectObstruction(crossing=item.id))
    elif item.kind == "train":
        for kind, words in wording.FAILURES.items():
            for motor in (1, 2, 3, 4) if kind == "motor" else (1,):
                failure = commands.InjectFailure(train=item.id, failure=kind, motor=motor)
                yield _order(desk, f"Inject: {words}" + f" {motor}" * (kind == "motor"), failure)


_MENUS = {
    "signal": _signal,
    "switch": _switch,
    "section": _section,
    "crossing": _crossing,
    "station": _station,
    "train": _train,
    "restriction": lambda desk, name: _lifts(desk, [name]),
}
