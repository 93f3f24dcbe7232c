from databases.assemble import assemble
from databases.recording import Recording
from footplate.launcher import free_port
from footplate.windows import build_view
from server.world import World
from tests.desktop import eventually, peek


def test_a_held_run_is_started_disturbed_annotated_and_aborted(desktop, offscreen, tmp_path):
    path, port = tmp_path / "a.run", free_port()
    server = desktop.start("serve", "demo", "--hold", "--port", port, "--out", path)
    desktop.start("experimenter", "--connect", f"127.0.0.1:{port}", "--timeout", 60)

    # A second screen of the same size says where the buttons are drawn.
    setup = assemble("demo")
    twin = build_view("experimenter", offscreen(1280, 720), setup, "1A01", lambda command: None)
    twin.draw(World(setup).snapshot("waiting"), 0)
    start = twin.locate("S")
    twin.draw(World(setup).snapshot("running"), 0)
    bearing = twin.locate("3")
    twin.close()
    window = desktop.focus("Footplate experimenter")

    def click(x, y):
        desktop.xdotool("mousemove", "--window", window, round(x), round(720 - y), "click", 1, "sleep", 0.3)

    eventually(lambda: click(*start) or peek(path, lambda recording: recording.ticks))
    click(*bearing)
    desktop.press("o", "n", "h", "i", "Return", "a", "Return", "i", "l", "l", "Return")
    assert server.wait(30) == 0
    with Recording(path) as recording:
        assert recording.ending == "aborted"
        assert recording.events("failure")[0]["details"]["failure"] == "hot_bearing"
        assert len(recording.events("obstruction")) == 1
        assert recording.events("note")[0]["details"]["text"] == "hi"
        assert recording.events("aborted")[0]["details"]["reason"] == "ill"
