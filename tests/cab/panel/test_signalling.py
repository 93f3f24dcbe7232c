from cab.aids.limits import ceiling
from cab.aids.outlook import Outlook
from cab.controls.hands import Hands
from cab.panel.conditions import Conditions
from cab.panel.radio import Radio
from databases.controls import load_controls
from tests.railways import TRAIN, Drive, plain_line, segment


def railway(**scenario):
    return Drive(plain_line(segment(22_000, 250), signals=(2000, 4000, 6000)), **scenario)


def tags(drive):
    snapshot = drive.world.snapshot()
    return [
        tag.text for tag in Conditions(drive.world.setup, TRAIN).tags(snapshot, snapshot["trains"][TRAIN])
    ]


def test_an_authority_counts_down_and_expires_without_the_radio():
    drive = railway(authorities={"reach_m": 5000, "valid_s": 60})
    drive.wait(0.1)
    assert tags(drive) == ["Authority 5.00 km · 300 km/h · 1:00 left"]
    drive.dispatch("inject_fault", fault="radio_loss", target=TRAIN)
    drive.wait(61)
    assert tags(drive) == ["Authority expired: stop", "Radio lost"]


def test_falling_back_to_the_lineside_names_its_speed_in_the_drivers_units():
    drive = railway(authorities={"on_radio_loss": "lineside"}, cab={"units": "mph"})
    drive.dispatch("inject_fault", fault="radio_loss", target=TRAIN)
    drive.wait(12)
    assert tags(drive) == ["Lineside signals only: at most 99 mph", "Radio lost"]


def test_a_dark_signal_is_passed_by_permission_and_then_on_sight():
    drive = railway()
    assert tags(drive) == []
    drive.dispatch("inject_fault", fault="dark_signal", target="S1")
    assert tags(drive) == ["Signal S1 is dark: stop at it"]
    drive.do("call_driver", subject="pass_signal")
    drive.wait(1)
    assert tags(drive) == ["Permission: pass S1 on sight, at most 40 km/h"]
    drive.do("mode", mode="autopilot")
    drive.until_event("passed_on_sight")
    assert tags(drive) == ["On sight: at most 40 km/h"]


def test_a_temporary_restriction_holds_until_the_rear_has_cleared_it():
    drive = railway()
    drive.dispatch("restrict", road="main", from_m=1000, to_m=1200, speed_kmh=60)
    assert tags(drive) == ["Temporary 60 km/h in 500 m"]
    drive.do("mode", mode="autopilot")
    drive.until(lambda: drive.state()["position_m"] > 1300)
    left_m = 1200 + 200 - drive.state()["position_m"]
    assert tags(drive) == [f"Temporary 60 km/h for {left_m:.0f} m"]
    drive.until(lambda: drive.state()["limit_mps"] > 20)
    assert tags(drive) == []


def test_the_aids_follow_restrictions_and_the_authority():
    drive = railway(authorities={"reach_m": 5000}, cab={"aids": "advisor"})
    outlook = Outlook(drive.world.setup, TRAIN)
    outlook.update(drive.world.snapshot(), 8000)
    drive.dispatch("restrict", road="main", from_m=1000, to_m=1200, speed_kmh=60)
    drive.do("limit_authority", speed_kmh=120)
    drive.wait(11)
    outlook.update(drive.world.snapshot(), 8000)
    edges, speeds = ceiling(outlook.route, outlook.limits, 0, 8000)
    assert edges.tolist() == [0, 500, 900, 5000, 8000]
    assert (speeds * 3.6).round().tolist() == [120, 60, 120, 0]
    assert outlook.advisor.advice.goal.name == "B"  # the authority should be extended
    drive.dispatch("inject_fault", fault="radio_loss", target=TRAIN)
    drive.wait(11)
    outlook.update(drive.world.snapshot(), 8000)
    assert outlook.advisor.advice.goal.name == "the end of authority"


def test_the_dispatchers_words_stay_until_they_are_understood():
    drive, controls = railway(), load_controls()
    radio = Radio(TRAIN, controls)
    hands = Hands(lambda c: drive.dispatch(**c.model_dump()), TRAIN, controls.joystick, 1, 80)

    def shown(after_s):
        drive.wait(after_s)
        for event in drive.events:
            radio.notify(event)
        return radio.call(drive.world.time_s)

    drive.do("call_driver", subject="text", text="Mind the {gang}")
    drive.do("call_driver", subject="stop")
    hands.press("call_at_signal")
    call = shown(60)
    assert call.title == "DISPATCHER: press U when understood"
    assert call.text == "Stop your train, and wait for word to proceed. Earlier: Mind the {gang}"
    hands.press("call_understood")
    assert shown(1) == ("SENT TO THE DISPATCHER", "Understood.", False)
    assert shown(6) is None
    assert radio.halted(drive.world.time_s)
    drive.do("call_driver", subject="proceed")
    assert shown(1).unanswered
    assert not radio.halted(drive.world.time_s)
    assert not any(Radio("2B02", controls).notify(event) for event in drive.events)
