"""Williams designs: each condition comes equally often in each position, and after each other one."""

from databases.streams import stream


def squares(conditions: int) -> list[list[list[int]]]:
    """One Latin square, and for an odd number of conditions its mirror image too."""
    first = [(k + 1) // 2 if k % 2 else -(k // 2) for k in range(conditions)]
    square = [[(step + shift) % conditions for step in first] for shift in range(conditions)]
    return [square, [row[::-1] for row in square]] if conditions % 2 and conditions > 1 else [square]


def group_size(conditions: int) -> int:
    """How many participants complete the design."""
    return conditions * len(squares(conditions))


def order(conditions: int, participant: int, repetition: int, seed: int) -> list[int]:
    """All counted from 0. Rows are dealt at random, a square at a time, and afresh for each repetition."""
    turn, seat = divmod(participant, conditions)
    design = squares(conditions)
    square = design[turn % len(design)]
    stream(seed, "orders", turn, repetition).shuffle(square)
    return square[seat]


def balance_note(conditions: int, participants: int) -> str | None:
    size = group_size(conditions)
    if not participants % size:
        return None
    fewer = participants // size * size
    remedy = f"{fewer} or {fewer + size}" if fewer else f"{size}"
    return (
        f"The design for {conditions} conditions is complete with each {size} participants, so with "
        f"{participants} the orders are not fully balanced. Plan for {remedy}."
    )
