from ctc.console.view import ConsoleView
from databases.assemble import assemble
from databases.commands import SetRoute
from databases.recording import Recording
from footplate.launcher import free_port
from server.client import Client
from server.world import World
from tests.desktop import eventually, peek

WIDTH, HEIGHT = 1280, 720
TRAIN, ENTRANCE, EXIT, OTHER = "2B01", "U12P4", "UB15", "U12P3"


def test_a_route_set_with_the_mouse_shows_in_a_cab_that_joins_afterwards(desktop, offscreen, tmp_path):
    path, address = tmp_path / "a.run", f"127.0.0.1:{free_port()}"
    desktop.start("serve", "junction", "--port", address.partition(":")[2], "--speed", 2, "--out", path)
    console = desktop.start("ctc", "--connect", address, "--size", f"{WIDTH}x{HEIGHT}", "--timeout", 60)

    # A second console of the same size says where the signals are drawn.
    setup = assemble("junction")
    twin = ConsoleView(offscreen(WIDTH, HEIGHT), setup, lambda command: None)
    start = World(setup).snapshot()
    twin.draw(start, 0)
    spots = [twin.locate("signal", signal) for signal in (ENTRANCE, EXIT)]
    twin.close()
    assert (start["trains"][TRAIN]["next_signal"], start["trains"][TRAIN]["next_aspect"]) == (ENTRANCE, 0)

    window = desktop.focus("Footplate CTC")
    eventually(lambda: peek(path, lambda recording: recording.duration_s >= 4))
    for x, y in spots:
        desktop.xdotool("mousemove", "--window", window, round(x), round(HEIGHT - y), "click", 1)
    eventually(lambda: peek(path, lambda recording: recording.events("route_set")))
    with Recording(path) as recording:
        clicked = [c for c in recording.commands() if c.sender == "ctc" and c.body["kind"] != "take_seat"]
    assert [(c.body, c.refusal) for c in clicked] == [
        (SetRoute(signal=ENTRANCE, exit=EXIT).model_dump(), None)
    ]
    set_s = peek(path, lambda recording: recording.events("route_set")[0]["time_s"])
    eventually(lambda: peek(path, lambda recording: recording.duration_s >= set_s + 8))  # the switches move

    with Client(address, "driver", "cab", TRAIN) as cab:
        cab.ready()
        first = eventually(lambda: cab.poll(0.2).updates)[0]["snapshot"]
    aspects = {name: signal["aspect"] for name, signal in first["wayside"]["signals"].items()}
    assert first["wayside"]["routes"][f"{ENTRANCE}→{EXIT}"]["state"] == "set"
    # The branch is clear as far as Millbeck's home signal, which has no route: one more block at each signal.
    assert [aspects[name] for name in (ENTRANCE, EXIT, "UB17", "UB19", OTHER)] == [3, 2, 1, 0, 0]
    assert (first["trains"][TRAIN]["next_signal"], first["trains"][TRAIN]["next_aspect"]) == (ENTRANCE, 3)

    desktop.press("Escape")
    desktop.xdotool("mousemove", "--window", window, WIDTH // 2, HEIGHT // 2 + 25, "sleep", 0.5)
    assert console.poll() is None
    eventually(lambda: desktop.xdotool("click", 1, "sleep", 0.3) or console.poll() is not None)
    assert (console.returncode, console.stderr.read()) == (0, "")
