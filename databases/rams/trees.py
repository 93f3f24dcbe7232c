"""A fault tree as the solvers take it, whichever file it came from."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeVar

from databases.errors import InputError
from databases.files import closest

N = TypeVar("N", str, int)
Logic = Literal["and", "or", "atleast", "not", "xor"]


class Gate(NamedTuple):
    """`xor` is true when an odd number of its inputs are."""

    kind: Logic
    inputs: tuple[str, ...]
    least: int = 0


def house_event(state: bool) -> Gate:
    """All of nothing is true, and any of nothing is false."""
    return Gate("and" if state else "or", ())


@dataclass(frozen=True)
class FaultTree:
    top: str
    gates: Mapping[str, Gate]  # those under the top, each after its inputs
    events: tuple[str, ...]
    probabilities: Callable[[float], Mapping[str, float]]  # of the events, at a time in hours
    labels: Mapping[str, str] = field(default_factory=dict)
    timed: bool = True  # its probabilities may depend on the time


@contextmanager
def needing_extra() -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise InputError(
            f"Fault trees and Bayesian networks need {error.name}: pip install 'footplate[rams]'"
        ) from None


def inputs_first(starts: Iterable[N], inputs: Callable[[N], Iterable[N]], source: str = "") -> list[N]:
    """All that the starts lead to, each after its inputs. A cycle is refused, by name."""
    done: dict[N, None] = {}
    for start in starts:
        path = {start: iter(inputs(start))}
        stack: list[N] = [] if start in done else [start]
        while stack:
            below: N | None = next((each for each in path[stack[-1]] if each not in done), None)
            if below is None:
                done[stack[-1]] = None
                del path[stack.pop()]
            elif below in path:
                ring: list[str] = [str(each) for each in (*stack, below)]
                del ring[: ring.index(ring[-1])]
                shown = ring if len(ring) <= 20 else [*ring[:10], "…", *ring[-9:]]
                raise InputError(f"{source}: there is a cycle, {' → '.join(shown)}; remove one of its links.")
            else:
                path[below] = iter(inputs(below))
                stack.append(below)
    return list(done)


def suggestion(name: str, known: Iterable[str]) -> str:
    meant = closest(name, known)
    return f"did you mean {meant!r}?" if meant else "define it, or correct the name."


def assemble(
    gates: Mapping[str, Gate],
    events: Iterable[str],
    probabilities: Callable[[float], Mapping[str, float]],
    labels: Mapping[str, str],
    top: str | None,
    source: str,
    timed: bool,
) -> FaultTree:
    """Check the whole model, and keep what lies under the top event."""
    known = dict.fromkeys((*gates, *events))
    for name, gate in gates.items():
        for each in gate.inputs:
            if each not in known:
                raise InputError(
                    f"{source}: {name!r} uses {each!r}, which is not defined; {suggestion(each, known)}"
                )
        _check_inputs(gate, f"{source}: gate {name!r}")

    def inputs(name: str) -> tuple[str, ...]:
        return gates[name].inputs if name in gates else ()

    inputs_first(gates, inputs, source)
    top = _only_top(gates, source) if top is None else top
    if top not in known:
        raise InputError(f"{source}: the top event {top!r} is not defined; {suggestion(top, known)}")
    under = inputs_first([top], inputs)
    used = tuple(name for name in under if name not in gates)

    def checked(time_h: float) -> dict[str, float]:
        values = probabilities(time_h)
        for name in used:
            if not 0 <= values[name] <= 1:
                raise InputError(
                    f"{source}: the probability of {name!r} is {values[name]:g}; it must be from 0 to 1."
                )
        return {name: values[name] for name in used}

    return FaultTree(
        top, {name: gates[name] for name in under if name in gates}, used, checked, labels, timed
    )


def _check_inputs(gate: Gate, place: str) -> None:
    count = len(gate.inputs)
    if gate.kind == "not" and count != 1:
        raise InputError(f"{place}: 'not' takes one input, not {count}; join them in an 'and' or an 'or'.")
    if gate.kind == "atleast" and not 1 <= gate.least <= count:
        raise InputError(f"{place} asks for at least {gate.least} of {count}; ask for 1 to {count}.")
    if gate.kind in ("atleast", "xor") and len(set(gate.inputs)) < count:
        raise InputError(f"{place} counts one input twice; give each input a name of its own.")


def _only_top(gates: Mapping[str, Gate], source: str) -> str:
    used = {each for gate in gates.values() for each in gate.inputs}
    tops = [name for name, gate in gates.items() if gate.inputs and name not in used]
    if not tops:
        raise InputError(f"{source} defines no gate; add one, or the file that holds them.")
    if len(tops) > 1:
        raise InputError(
            f"{source} has {len(tops)} top events ({', '.join(tops[:10])}); "
            "choose one with --top, or with `top` in a model file."
        )
    return tops[0]
