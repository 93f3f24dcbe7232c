import pytest

from databases.errors import InputError
from databases.files import validate
from databases.questions import TLX_SCALES, Interview, Question, load_questionnaire, pair_id, tlx_score
from databases.truths import TRUTHS, true_value
from tests.railways import Drive

RATINGS = dict(zip(TLX_SCALES, (90, 10, 70, 30, 50, 20), strict=True))


def test_the_bundled_tlx_has_six_scales_of_21_marks():
    questions = load_questionnaire("nasa-tlx").questions
    assert [(q.id, q.ends, q.steps) for q in questions] == [(name, (0, 100), 20) for name in TLX_SCALES]
    assert load_questionnaire("nasa-tlx-weighted").questions == questions


def test_tlx_is_the_mean_or_is_weighted_by_the_pairs_won():
    pairs = {pair_id(a, b): a for n, a in enumerate(TLX_SCALES) for b in TLX_SCALES[n + 1 :]}
    assert tlx_score(RATINGS) == tlx_score(RATINGS | pairs, weighted=False) == 45
    assert tlx_score(RATINGS | pairs) == (5 * 90 + 4 * 10 + 3 * 70 + 2 * 30 + 50) / 15
    assert tlx_score(RATINGS, weighted=True) is None
    assert tlx_score({"mental": 5}) is None


@pytest.mark.parametrize(
    ("fields", "remedy"),
    [
        ({"truth": "sped"}, "choose from speed"),
        ({"truth": "speed"}, "give a tolerance"),
        ({"truth": "mode", "choices": ["manual", "warp"]}, "never 'warp'"),
        ({"truth": "next_station"}, "at least two choices"),
        ({"low": 1, "high": 7, "step": 4}, "whole number of steps"),
        ({"kind": "text", "choices": ["a", "b"]}, "has no choices"),
    ],
)
def test_a_question_that_cannot_be_asked_or_scored_is_refused(fields, remedy):
    with pytest.raises(InputError, match=remedy):
        validate(Question, {"id": "q", "text": "?"} | fields, "a file")


def test_an_unknown_questionnaire_lists_the_bundled_ones():
    with pytest.raises(InputError, match="nasa-tlx"):
        validate(Interview, {"after": ["tlx"]}, "a file")


def test_every_truth_reads_a_real_train():
    state = Drive().state()
    truths = {name: true_value(name, state, "km/h", "abcde") for name in TRUTHS}
    assert (truths["limit"], truths["post"], truths["trend"], truths["set_speed"]) == (
        300,
        0.5,
        "steady",
        None,
    )


def test_a_scored_choice_may_offer_dont_know():
    question = Question(id="q", text="Braking?", truth="braking", choices=["yes", "no", "Don't know"])
    assert question.is_correct("Don't know", "yes") is False
    with pytest.raises(ValueError, match="is never 'maybe'"):
        Question(id="q", text="Braking?", truth="braking", choices=["yes", "maybe"])
