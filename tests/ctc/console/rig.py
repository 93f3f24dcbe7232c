"""A console wired to a world, without a network between them."""

import io

import numpy as np
import pyglet
from matplotlib.image import imread

from ctc.console.view import ConsoleView
from databases.assemble import assemble
from databases.network import Place
from databases.setup import Setup
from footplate.graphics import capture
from server.world import World

LEFT, RIGHT = 1, 4


def bundled(scenario="demo", /, **changes):
    setup = assemble(scenario)
    return Setup(**{name: getattr(setup, name) for name in Setup.model_fields} | changes)


class Console:
    def __init__(self, window, setup, watching=False, **seat):
        self.window, self.world, self.sent, self.now_s = window, World(setup), [], 0.0
        self.view = ConsoleView(window, setup, None if watching else self.send, **seat)
        self.camera = self.view.plan.camera
        self.draw()

    def send(self, command):
        self.sent.append(command)
        self.run(0.1, [command])

    def run(self, seconds, commands=()):
        for tick in range(round(seconds * self.world.setup.scenario.tick_hz)):
            step = self.world.step(() if tick else commands)
            for event in step.events:
                self.view.notify(event)
            for command, reason in zip(commands, step.refusals, strict=False):
                if reason:
                    self.view.refused(command, reason)
        self.draw()

    def draw(self):
        self.view.draw(self.world.snapshot(), self.now_s)

    def click(self, kind, name, button=LEFT, modifiers=0):
        x, y = map(round, self.view.locate(kind, name))
        self.view.on_mouse_press(x, y, button, 0)
        self.view.on_mouse_release(x, y, button, modifiers)
        self.draw()

    def press(self, name):
        self.view.on_key_press(getattr(pyglet.window.key, name), 0)
        self.draw()

    def visit(self, station):
        self.click("button", "stations")
        self.click("button", station)

    def choose(self, kind, name, words):
        """From the item's menu."""
        self.click(kind, name, RIGHT)
        self.click("button", words)

    def fill(self, *texts):
        for text in texts:
            self.view.on_text(text)
            self.press("TAB")
        self.press("ENTER")

    @property
    def wayside(self):
        return self.world.snapshot()["wayside"]

    def text(self):
        return " ".join(words for words, _ in self.view.written())

    def shows(self, colour, points):
        """Whether each of those points of the screen has that colour."""
        self.draw()
        pixels = imread(io.BytesIO(capture(self.window)))[::-1]
        at = np.atleast_1d(points) * self.view.screen.density
        return abs(pixels[at.imag.astype(int), at.real.astype(int), :3] - colour[:3]).max(axis=1) < 0.08

    def point(self, road, position_m, aside=0):
        point, axis = self.view.plan.track.at(Place(road, position_m, 1))
        return self.camera.to_screen(point) - 1j * axis * aside
