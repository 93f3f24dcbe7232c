import pytest

from tests.ctc.console.rig import Console, bundled


@pytest.fixture
def console(offscreen):
    opened = []

    def open_one(size=(1280, 720), watching=False, exercise="demo", areas=None, instructor=False, **changes):
        opened.append(
            Console(
                offscreen(*size), bundled(exercise, **changes), watching, areas=areas, instructor=instructor
            )
        )
        return opened[-1]

    yield open_one
    for one in opened:
        one.view.close()
