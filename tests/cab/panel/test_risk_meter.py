import pytest

from databases.assemble import assemble
from footplate.graphics import capture
from server import audience
from server.session import Session


@pytest.mark.parametrize("show_risk", [True, False])
def test_the_panel_follows_the_risk_only_if_the_scenario_shows_it(offscreen, show_risk):
    from cab.view import CabView

    setup, window = assemble("demo", settings={"cab.show_risk": show_risk}), offscreen(640, 360)
    snapshot = Session(setup).snapshot()
    ((train, state),) = snapshot["trains"].items()
    view = CabView(
        window, setup.model_copy(update={"risk_model": None}), None, train, "dashboard", sound=False
    )
    pictures = set()
    for risk in (None, 0.0, 1e-4, 0.5):
        state |= {"risk": risk, "p_horizon": risk}
        view.draw(audience.snapshot_for("driver", snapshot, show_risk), 0)
        pictures.add(capture(window))
    view.close()
    assert len(pictures) == (4 if show_risk else 1)
