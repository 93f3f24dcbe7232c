"""A railway worked by hand, for examples."""

from tests.ctc.interlocking.layouts import SINGLE, service, standing
from tests.railways import Drive

PARKED = service("parked", standing("Middle", 9999, "loop"), exit="E")
LATE = service("late", entry="W", exit="E", at_s=9999)  # keeps an empty railway's run going
UP = service("up", entry="W", exit="E")


class Box(Drive):
    def __init__(self, road=SINGLE, services=None, **scenario):
        services = services or [LATE]
        super().__init__(road, "regional", services, **{"dispatch": {"automatic": False}} | scenario)

    def route(self, signal, exit_, **how):
        return self.dispatch("set_route", signal=signal, exit=exit_, **how)

    def throw(self, switch, lie):
        return self.dispatch("throw_switch", switch=switch, lie=lie)

    def block(self, section, blocked=True):
        return self.dispatch("block_section", section=section, blocked=blocked)

    def fail(self, fault, target, **how):
        assert self.dispatch("inject_fault", fault=fault, target=target, **how) is None

    def permit(self, train):
        return self.do("call_driver", train, subject="pass_signal")

    def aspect(self, signal):
        return self.wayside("signals", signal)["aspect"]

    def section(self, road, at_m):
        return self.world.setup.sections.at(road, at_m)

    @property
    def routes(self):
        return {name: route["state"] for name, route in self.world.snapshot()["wayside"]["routes"].items()}

    def start(self, train):
        self.until(lambda: self.world.movement(train))
        assert self.do("mode", train, mode="autopilot") is None

    def run_to(self, train, road, at_m):
        def there():
            front = self.world.movement(train).train.front
            return front.road == road and (front.position_m - at_m) * front.direction >= 0

        self.until(there, 600)

    def run_to_signal(self, train, signal):
        road, at_m, direction = self.world.setup.network.signals[signal]
        self.run_to(train, road, at_m - 20 * direction)
        self.until_stopped(train)
