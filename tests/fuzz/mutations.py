"""Small random changes to values, text and bytes."""

import copy
import json
import re
from math import inf, nan

HUGE = [1e6, 1e9, 1e15, 1e30, 1e200, 1.7e308, 2**31, 2**63 - 1, 2**64 - 1, -1e9, -1e200, -(2**63)]
NUMBERS = [0, -0.0, 1, -1, 2, 0.5, 1e-3, 1e-9, 1e-30, 1e-200, 5e-324, 129, 5000, nan, inf, -inf, *HUGE]
WORDS = ["", " ", "nobody", "a\0b", "\n", "é線🚄", "x" * 200, "x" * 300, ".", "a.b", "a/b", "#", "{", "$a^$"]
WORDS += ["1", "-1", "nan", "²", "'\"<&", "99:59"]
SHAPES = [None, True, False, [], {}, [[]], [0], [""], [{}], {"a": 1}]
ODD = [*NUMBERS, *WORDS, *SHAPES]
CELLS = [*map(str, NUMBERS), *WORDS, "9" * 400, "9" * 5000, "1e999", "1,5", "0001-01-01", "9999-12-31", "-"]


def places(value):
    """Each container, with each of its keys."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def mutated(data, random, odd=ODD):
    """A copy with one to three values dropped, repeated, swapped, retyped or made extreme."""
    data = copy.deepcopy(data)
    for _ in range(random.choice([1, 1, 1, 2, 3])):
        if not (found := list(places(data))):
            break
        holder, key = random.choice(found)
        old, roll = holder[key], random.random()
        if roll < 0.1:
            del holder[key]
        elif roll < 0.17 and isinstance(holder, list):
            holder.insert(random.randrange(len(holder)), copy.deepcopy(old))
        elif roll < 0.3:
            holder[key] = copy.deepcopy(random.choice([h[k] for h, k in found if type(h[k]) is type(old)]))
        elif roll < 0.85 and type(old) in (int, float, type(None)):
            holder[key] = random.choice(NUMBERS)
        elif roll < 0.85 and isinstance(old, str):
            holder[key] = random.choice(WORDS)
        elif roll < 0.85 and isinstance(old, bool):
            holder[key] = not old
        else:
            holder[key] = copy.deepcopy(random.choice(odd))
    return data


def damaged(raw, random):
    """Cut short, or with a few bytes flipped, blanked, dropped or repeated."""
    raw = bytearray(raw)
    for _ in range(random.choice([1, 1, 2, 8])):
        if not raw:
            break
        at, span, roll = random.randrange(len(raw)), random.choice([1, 4, 40]), random.random()
        if roll < 0.08:
            del raw[at:]
        elif roll < 0.6:
            raw[at] ^= 1 << random.randrange(8)
        elif roll < 0.8:
            raw[at : at + span] = bytes([random.choice([0, 255, 57])]) * len(raw[at : at + span])
        else:
            raw[at : at + span] = raw[at : at + span] * random.choice([0, 2])
    return bytes(raw)


def retyped(text, random, cell):
    """With lines dropped, repeated or moved, or with what the pattern `cell` matches replaced."""
    for _ in range(random.choice([1, 1, 2, 3])):
        cells = list(re.finditer(cell, text))
        if cells and random.random() < 0.75:
            start, end = random.choice(cells).span()
            new = random.choice(CELLS) if random.random() < 0.75 else random.choice(cells)[0]
            text = text[:start] + new + text[end:]
        else:
            lines = text.split("\n")
            line = lines.pop(random.randrange(len(lines)))
            for _ in range(random.randrange(3)):
                lines.insert(random.randint(0, len(lines)), line)
            text = "\n".join(lines)
    return text


def toml(value, top=True):
    """Whatever it holds. TOML has no null, so a key with one is left out."""
    if isinstance(value, dict):
        pairs = [f"{json.dumps(k)} = {toml(v, False)}" for k, v in value.items() if v is not None]
        return "\n".join(pairs) + "\n" if top else "{" + ", ".join(pairs) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(toml(item, False) for item in value if item is not None) + "]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
