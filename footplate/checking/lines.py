"""The line on which each key of a TOML text stands. The parser does not keep it."""

import re
from collections import Counter

from databases.files import Key

_TOKEN = re.compile(
    r'''#[^\n]*|"""(?:\\.|[^\\])*?"{3,5}|\'{3}.*?\'{3,5}|"(?:\\.|[^"\\])*+"|'[^']*'|[^\s#"'\[\]{},=.]+|\S|\n''',
    re.DOTALL,
)


def key_lines(text: str) -> dict[Key, int]:
    """The text must be valid TOML."""
    lines: dict[Key, int] = {}
    tables: Counter[Key] = Counter()  # how many each [[array]] has so far
    table: Key = ()
    here: Key = ()
    opened: list[Key] = []  # for each open bracket, its path, and then its current index if it is a list
    in_list: list[bool] = []
    line, state, brackets = 1, "key", 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n":
            if state == "header":
                table = here
                if brackets == 2:
                    tables[here] += 1
                    table = (*here, tables[here] - 1)
                    lines[table] = line
            if not opened:
                here, state, brackets = table, "key", 0
        elif token[0] == "#" or token == ".":
            pass
        elif token == "[" and state != "value":
            here, state, brackets = (), "header", brackets + 1
        elif token in "]}":
            if state != "header":
                opened.pop()
                in_list.pop()
                state = "value"
        elif token == "=":
            state = "value"
        elif token == ",":
            if in_list[-1]:
                opened[-1] = (*opened[-1][:-1], int(opened[-1][-1]) + 1)
            here, state = opened[-1], "value" if in_list[-1] else "key"
        elif state == "value":
            lines.setdefault(here, line)
            if token in "[{":
                here, state = ((*here, 0), "value") if token == "[" else (here, "key")
                opened.append(here)
                in_list.append(token == "[")
        else:
            here = (*here, tables[here] - 1) if state == "header" and tables[here] else here
            here = (*here, token.strip("\"'"))
            lines.setdefault(here, line)
        line += token.count("\n")
    return lines


def line_of(lines: dict[Key, int], key: Key) -> int | None:
    """Of the key, or of the nearest table that should hold it."""
    return next((lines[key[:length]] for length in range(len(key), 0, -1) if key[:length] in lines), None)
