"""How a simulated driver answers. It serves to pilot a study, and says nothing about people."""

from random import Random

from databases.drivers import DriverProfile
from databases.questions import Question, Value, plain

SLIP = 0.15  # chance of guessing at a choice
ERROR = 0.75  # of a figure, as a standard deviation in tolerances
LOAD = {"manual": 0.55, "partial": 0.4, "full": 0.25}  # as a share of the scale
LOAD_PER_UPSET, MOST_UPSETS, LOAD_SPREAD = 0.04, 5, 0.1
UPSETS = ("failure_answered", "wrong_response", "obstruction_visible", "atp_warning", "alerter_warning")
WORDS = "(simulated)"


def answer(
    question: Question, recalled: Value | None, profile: DriverProfile, upsets: int, random: Random
) -> Value:
    """`recalled` is what a probe's truth was when the driver last looked."""
    if question.kind == "text":
        return WORDS
    if question.kind == "choice":
        known = [choice for choice in question.choices if plain(choice) == plain(str(recalled))]
        return known[0] if known and random.random() >= SLIP else random.choice(question.choices)
    low, high = question.ends
    if isinstance(recalled, float):
        value = random.gauss(recalled, ERROR * (question.tolerance or 0))
    else:
        load = LOAD[profile.automation] + LOAD_PER_UPSET * min(upsets, MOST_UPSETS)
        value = low + (high - low) * random.gauss(load, LOAD_SPREAD)
    if question.kind == "scale":
        return question.mark(max(0, min(question.steps, round((value - low) / question.step))))
    value = round(value, 2)
    value = value if question.low is None else max(value, question.low)
    return value if question.high is None else min(value, question.high)
