"""The dispatcher's alarms."""

from ctc.board import Board
from databases.commands import Refused
from databases.events import EventLog


class Alarms:
    def __init__(self, board: Board, log: EventLog) -> None:
        self._board, self._log = board, log
        self._states = board.wayside["alarms"]
        self._count = 0

    def sound(self, cause: str, target: str, area: str, lasting: bool = True) -> None:
        """One that is `lasting` stays active until it is ended."""
        self._count += 1
        name, since_s = str(self._count), self._log.time_s
        self._board.set(
            "alarms",
            name,
            cause=cause,
            target=target,
            area=area,
            since_s=since_s,
            active=lasting,
            acknowledged=False,
        )
        self._log.add("alarm", alarm=name, cause=cause, target=target)

    def end(self, cause: str, target: str) -> None:
        for name, alarm in list(self._states.items()):
            if (alarm["cause"], alarm["target"]) == (cause, target):
                self._settle(name, active=False)

    def acknowledge(self, name: str) -> None:
        alarm = self._states.get(name)
        if alarm is None or alarm["acknowledged"]:
            raise Refused(f"no alarm {name} is waiting to be acknowledged")
        after_s = self._log.time_s - alarm["since_s"]
        self._log.add(
            "alarm_acknowledged", alarm=name, cause=alarm["cause"], target=alarm["target"], after_s=after_s
        )
        self._settle(name, acknowledged=True)

    def _settle(self, name: str, **values: bool) -> None:
        self._board.set("alarms", name, **values)
        if self._states[name]["acknowledged"] and not self._states[name]["active"]:
            self._board.remove("alarms", name)
