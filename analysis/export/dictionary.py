"""What the columns of the exported logs and samples hold."""

from analysis.performance.dictionary import LABELS, Column, columns

WHOSE = {name: LABELS[name] for name in ("run", "participant", "condition", "train", "simulated")} | columns(
    "time_s | Time | s | Run time, which stands still while the run is paused or frozen"
)
EVENTS = columns("""
number | Number | index | Counted from 1 in each run
kind | Kind | text | What happened
speed_mps | Speed | m/s | Of the train, if it is a train's event
chainage_m | Chainage | m | Of the train's front, likewise
details | Details | text | The rest, as JSON; names carry their units
""")
COMMANDS = columns("""
simulated | Simulated | boolean | A simulated operator sent it
number | Number | index | Counted from 0 in each run
sender | Sender | text | The operator's name
kind | Kind | text | What was asked for
position | Lever | proportion | From -1 (full service brake) to 1 (full power)
refusal | Refusal | text | Why it was not carried out
details | Details | text | The rest, as JSON; names carry their units
""")
NOTES = columns("""
kind | Kind | text | note, or aborted for the reason that a run was ended
text | Text | text | What the experimenter wrote
""")
TIMING = columns("""
sender | Sender | text | The client's name
what | What | text | input, onset, dropped_frames or network_gap
client_s | Client's time | s | On the client's own clock
offset_s | Offset | s | Add it to the client's time for the server's
uncertainty_s | Uncertainty | s | Of the offset
command | Command | index | An input's number in the table of commands
stimulus | Stimulus | text | What an onset showed
motor | Motor | index | Which motor it showed to have failed
duration_s | Duration | s | Of a spell without frames or updates
frame_s | Frame interval | s | The usual time between frames
""")
SAMPLES = columns("""
status | Status | text | running, dwelling, finished or wrecked
road | Road | text | That the front is on
position_m | Position | m | Of the front, along its road
direction | Direction | index | 1 along the road, -1 against it
chainage_m | Chainage | m | Of the front, by the line's kilometre posts
odometer_m | Odometer | m | Distance along the train's course
speed_mps | Speed | m/s | Of the train
acceleration_mps2 | Acceleration | m/s^2 | Negative when slowing
lever | Lever | proportion | What the driver asked for, from -1 (full service brake) to 1 (full power)
applied | Applied | proportion | What automation and protection made of the lever
mode | Mode | text | manual, cruise, programmed_stop or autopilot
set_speed_mps | Set speed | m/s | What the automation is aiming at
traction_n | Traction | N | Tractive effort
brake_mps2 | Braking | m/s^2 | As built up so far
service_brake | Service brake | boolean | It is applied
emergency_brake | Emergency brake | boolean | It is applied
slipping | Slipping | boolean | Adhesion limits the effort
energy_kwh | Energy | kWh | Net, from the line, so far
limit_mps | Limit | m/s | The civil limit over the whole train, or the train's own
signal_limit_mps | Signal limit | m/s | Set by the aspect
permitted_mps | Permitted speed | m/s | Under all limits and the braking curves towards them
target_m | Target distance | m | To the lower limit or stop that most restricts the train
target_mps | Target speed | m/s | At that place
aspect | Aspect | index | Of this block, in the aspect table; 0 is stop
next_aspect | Next aspect | index | Of the next signal
next_signal | Next signal | text | Its name
next_signal_m | Distance to signal | m | To the next signal
permission | Permission | text | The signal at stop that may be passed
on_sight | On sight | boolean | Past such a signal, until the next
train_ahead_m | Train ahead | m | Known only on sight or with a permission
radio | Radio | boolean | The radio works
authority_m | Authority | m | To the end of the movement authority
authority_mps | Authority's speed | m/s | The most that it allows
authority_s | Authority's expiry | s | In run time
atp | ATP | text | off, normal, warning or penalty
alerter | Alerter | text | off, normal, warning or penalty
doors_open | Doors | boolean | They are open
horn | Horn | boolean | It is sounding
brake_pressure_kpa | Brake pressure | kPa | In the main reservoir; 900 when healthy
bearing_c | Bearing temperature | degC | Of the hottest; up to 70 when healthy
line_voltage_v | Line voltage | V | At the pantograph
motor_1_a | Motor 1 | A | Negative when regenerating
motor_2_a | Motor 2 | A | Negative when regenerating
motor_3_a | Motor 3 | A | Negative when regenerating
motor_4_a | Motor 4 | A | Negative when regenerating
traction_health | Traction health | proportion | Of full effort that is left
brake_health | Brake health | proportion | Of the service brake that is left
drag_n | Drag | N | From a hot bearing
next_call | Next call | index | In the service's calls, counted from 0
next_station | Next station | text | Its name
stop_mark_m | Distance to stop mark | m | Negative once overrun
due_s | Due | s | Run time of the booked arrival or, when dwelling, departure
lateness_s | Lateness | s | As at the last call, or more once the next is overdue
weather | Weather | text | Where the train is
adhesion | Adhesion | proportion | Of that on dry rail
sighting_m | Sighting distance | m | How far the driver can see
obstruction_m | Distance to obstruction | m | Only once it can be seen
next_crossing | Next crossing | text | Its name
crossing_m | Distance to crossing | m | To the next crossing
crossing_obstructed | Crossing obstructed | boolean | Whether or not the driver can see it
safety_state | Safety state | index | Seven bits; 128 is a collision
risk | Risk | 1/interval | One over the state's mean time to failure, in the risk model's intervals
p_horizon | Horizon probability | probability | Of a collision within the model's horizon
""")
LOGS: dict[str, dict[str, Column]] = {
    "events": WHOSE | EVENTS,
    "commands": WHOSE | COMMANDS,
    "notes": WHOSE | NOTES,
    "timing": WHOSE | TIMING,
    "samples": WHOSE | SAMPLES,
}
