"""The label, unit, meaning and type of every measured column."""

import re
from typing import NamedTuple, get_args

from databases.scenario import Mode

MODES: tuple[str, ...] = get_args(get_args(Mode)[0])
TYPES = {"text": "string", "boolean": "boolean", "count": "Int64", "index": "Int64"}


class Column(NamedTuple):
    label: str
    unit: str  # or, for what has none, a key of TYPES
    description: str

    @property
    def dtype(self) -> str:
        return TYPES.get(self.unit, "float64")


def columns(lines: str) -> dict[str, Column]:
    """From lines of `name | label | unit | description`."""
    rows = ([cell.strip() for cell in line.split("|")] for line in lines.strip().splitlines())
    return {name: Column(*rest) for name, *rest in rows}


def scale_name(stage: str, *ids: str) -> str:
    """The column for one of a study's own scales."""
    return re.sub(r"\W", "_", "_".join([stage, *ids]))


LABELS = columns("""
run | Run | text | The recording's name, with its folders where two share one
train | Train | text | The train's number in the timetable
study | Study | text | The study that the run belongs to
participant | Participant | text | The participant's code
condition | Condition | text | The experimental condition
order | Order | index | The run's place in the participant's plan
repetition | Repetition | index | Which repetition of the condition it is
attempt | Attempt | index | Which attempt at this run it is
practice | Practice | boolean | A practice run
simulated | Simulated | boolean | The driver was simulated, not a person
ending | Ending | text | finished, aborted, stopped or crashed
""")
RUNS = columns("""
path | File | text | Where the recording was read from
scenario | Scenario | text | The scenario's name
seed | Seed | text | The seed of the run's random numbers
duration_s | Duration | s | From the train's first sample to its last
distance_m | Distance | m | Distance run
response_limit_s | Response limit | s | A later response is a miss
trials | Trials | count | Failures and obstructions that ended as a hit or a miss
hits | Hits | count | Trials answered rightly within the limit
misses | Misses | count | Trials not answered rightly within the limit
miss_rate | Miss rate | proportion | Misses over hits and misses
anticipations | Anticipations | count | Responses before the onset, or within 0.1 s of it
wrong_responses | Wrong responses | count | Remedies for a failure that the train did not have
false_alarms | False alarms | count | Those wrong responses made with no failure at all
flagged_trials | Flagged trials | count | Trials touched by dropped frames or a network gap
response_time_s | Response time | s | Mean over all hits
failure_response_s | Response time to failures | s | Mean over hits
obstruction_response_s | Response time to obstructions | s | Mean over hits
stops | Stops | count | Calls made at stations
stations_missed | Stations missed | count | Calls that the train ran through
stop_error_m | Stopping error | m | Mean distance from the stop mark, either way
stop_bias_m | Stopping bias | m | Mean signed error; positive is past the mark
lateness_s | Lateness | s | Mean lateness on arrival; negative is early
schedule_error_s | Timekeeping error | s | Mean difference from the booked arrival, either way
overspeed_s | Time overspeed | s | Time more than 1 km/h over the civil or signal limit
peak_overspeed_kmh | Peak overspeed | km/h | The most by which that limit was exceeded
atp_warnings | ATP warnings | count | Warnings by automatic train protection
atp_penalties | ATP penalties | count | Brake applications by automatic train protection
alerter_warnings | Alerter warnings | count | Warnings by the alerter
alerter_penalties | Alerter penalties | count | Brake applications by the alerter
emergency_brakes | Emergency brakes | count | Emergency applications by the driver
energy_kwh | Energy | kWh | Drawn from the line, less what was regenerated
jerk_rms_mps3 | Jerk | m/s^3 | Root mean square while moving, over steps of 0.5 s
jerk_peak_mps3 | Peak jerk | m/s^3 | The largest over any such step
collisions | Collisions | count | With a car, a train or a buffer stop
derailments | Derailments | count | From overspeed or at a switch
signals_passed_at_danger | Signals passed at danger | count | Without permission
awareness_score | Situation awareness | proportion | Right answers among probes that have a true answer
tlx | NASA-TLX | points | Workload from 0 to 100; weighted if the pairs were asked
tlx_raw | Raw NASA-TLX | points | The plain mean of the six scales
bonus | Bonus score | points | By the study's weights; empty without them
""") | {
    f"{mode}_s": Column(f"Time in {mode.replace('_', ' ')}", "s", "Time in that mode, standing or moving")
    for mode in MODES
}
TRIALS = columns("""
trial | Trial | index | Counted from 1 in each run and train
kind | Kind | text | failure or obstruction
stimulus | Stimulus | text | The kind of failure, or obstruction
motor | Motor | index | Which motor failed
crossing | Crossing | text | Which crossing was obstructed
start_s | Start | s | Run time at which the failure began, or the obstruction came within sight
onset_s | Onset | s | Run time at which it was first shown
end_s | End | s | Run time at which it was answered, was gone, or observation ended
outcome | Outcome | text | hit, miss, anticipation, already_braking, standing, not_shown or cut_off
response | Response | text | The command or remedy that answered it
response_time_s | Response time | s | From onset to response, for hits alone
latency_s | Latency | s | From onset to response, also when too early or too late
wrong_responses | Wrong responses | count | Wrong remedies tried between the onset and the end
timing_source | Timing source | text | client (one client's clock), run_clock (mapped stamps) or world
uncertainty_s | Uncertainty | s | Of the latency, from clock offsets or sampling; not display or input lag
interrupted | Interrupted | boolean | The run was frozen or paused in it; that time is not counted
dropped_frames | Dropped frames | boolean | A spell of dropped frames touched it
network_gap | Network gap | boolean | A gap in updates touched it
speed_kmh | Speed | km/h | The train's speed at the start
distance_m | Distance | m | To the obstruction when it came within sight
collided | Collided | boolean | The train struck the obstruction
""")
STOPS = columns("""
station | Station | text | The station's name
platform | Platform | text | Where the train stopped
time_s | Time | s | Run time of the arrival, or of the miss
missed | Missed | boolean | The train ran through
error_m | Stopping error | m | Of the first standstill; positive is past the mark
lateness_s | Lateness | s | On arrival; negative is early
departure_lateness_s | Lateness leaving | s | On departure; negative is early
""")
ANSWERS = columns("""
time_s | Time | s | Run time of the question
stage | Stage | text | before, probe or after
questionnaire | Questionnaire | text | Its id; probes are probe-1 and so on
question | Question | text | Its id
value | Value | as asked | An answer that is a number, in the question's own unit
text | Text | text | An answer that is a choice or words
truth | True value | as asked | A probe's true answer, if a number
truth_text | True text | text | A probe's true answer, if a choice
correct | Correct | boolean | Whether a probe's answer was within its tolerance
""")
DICTIONARY = {
    name: LABELS | own
    for name, own in {"runs": RUNS, "trials": TRIALS, "stops": STOPS, "answers": ANSWERS}.items()
}
