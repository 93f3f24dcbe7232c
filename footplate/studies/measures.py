"""Holding a study's primary measures to those that its runs can give."""

from collections.abc import Iterator

from analysis.performance.dictionary import RUNS, scale_name
from databases.assemble import no_such
from databases.errors import InputError
from databases.questions import Interview, Question
from footplate.studies.design import Design


def check_measures(design: Design) -> None:
    known = [name for name, column in RUNS.items() if column.dtype != "string"]
    for condition in design.study.conditions:
        known += _scales(design.interview(condition.name, "Run", first=True, last=True))
    for name in design.study.measures:
        if name not in known:
            raise InputError(f"{design.path}, measures: {no_such('measure', name, dict.fromkeys(known))}")


def _scales(interview: Interview) -> Iterator[str]:
    asked: list[tuple[tuple[str, ...], Question]]
    asked = [(("probe",), question) for probe in interview.probes for question in probe.questions]
    for stage, forms in (("before", interview.before), ("after", interview.after)):
        asked += [((stage, form.id), question) for form in forms for question in form.questions]
    for where, question in asked:
        if question.kind in ("scale", "number") and not question.truth:
            yield scale_name(*where, question.id)
