"""The edits that need something typed."""

from ctc.console.dialogs import number
from ctc.drawing import theme
from ctc.drawing.features import Item
from ctc.pathnet import fixtures, grading, scenery
from ctc.pathnet.editor import Editor
from ctc.pathnet.line import changed
from databases import library
from databases.errors import InputError
from databases.road import Platform
from databases.signal_placing import block_length_m

SETTINGS = {
    "speed_kmh": ("Limit, km/h", 5, 700),
    "loop_m": ("Loop length, m", 300, 20_000),
    "platform_m": ("Platform length, m", 10, 2000),
}


def _name(text: str) -> str:
    if not 0 < len(text.strip()) <= 200:
        raise ValueError("A name needs from 1 to 200 characters.")
    return text.strip()


def setting(editor: Editor, key: str) -> None:
    words, least, most = SETTINGS[key]

    def submit(text: str) -> None:
        setattr(editor.settings, key, number(text, "It", least, most))

    editor.ask("What the tool lays", {words: f"{getattr(editor.settings, key):g}"}, "Set", submit)


def line_name(editor: Editor) -> None:
    def submit(name: str) -> None:
        editor.apply("rename the line", changed(editor.road, name=_name(name)))

    editor.ask("Rename the line", {"Name": editor.road.name}, "Rename", submit)


def rename(editor: Editor, item: Item) -> None:
    def submit(name: str) -> None:
        editor.apply(f"rename a {item.kind}", fixtures.rename(editor.road, item.kind, item.id, _name(name)))
        editor.select(Item(item.kind, _name(name)))

    editor.ask(f"Rename {item.kind} {item.id}", {"Name": item.id}, "Rename", submit)


def over_range(editor: Editor) -> None:
    way = editor.way
    if way is None:
        raise InputError("Lay some track first.")
    offered = {f"{at_m / 1000:.3f}": at_m for at_m in editor.range or (way.from_m, way.to_m)}
    first, last = list(offered)[0], list(offered)[-1]  # noqa: RUF015

    def submit(limit: str, grade: str, cant: str, *posts: str) -> None:
        least, most = round(way.from_m / 1000, 3), round(way.to_m / 1000, 3)
        low, high = sorted(offered.get(post, number(post, "Each km", least, most) * 1000) for post in posts)
        road, legs = editor.road, way.legs(low, high)
        if not legs:
            raise ValueError("The two ends must differ.")
        if limit.strip():
            road = grading.set_limit(road, legs, number(limit, "The limit", 5, 700))
        if cant.strip():
            road = grading.set_cant(road, legs, number(cant, "The cant", 0, 300))
        if grade.strip():
            road = grading.set_grade(road, legs, number(grade, "The grade", -100, 100))
        editor.range = low, high
        editor.apply("edit a range", road)

    fields = {"Limit, km/h": "", "Grade, ‰": "", "Cant in curves, mm": "", "From km": first, "To km": last}
    editor.ask("Edit the range (a blank keeps what is there)", fields, "Apply", submit)


def platform(editor: Editor, old: Platform) -> None:
    def submit(name: str, length: str) -> None:
        length_m = number(length, "The length", 1, editor.network.lengths[old.road])
        new = changed(old, id=_name(name))
        if length != fields_length:
            from_m = max(
                min((old.from_m + old.to_m - length_m) / 2, editor.network.lengths[old.road] - length_m), 0
            )
            new = changed(new, from_m=from_m, to_m=from_m + length_m, stop_up_m=None, stop_down_m=None)
        editor.apply("edit a platform", fixtures.swap_platform(editor.road, old, new))

    fields_length = f"{old.to_m - old.from_m:g}"
    editor.ask(f"Platform {old.id}", {"Number": old.id, "Length, m": fields_length}, "Apply", submit)


def landmark(editor: Editor, index: int) -> None:
    objects = editor.draft.line.objects

    def submit(bearing: str, scale: str) -> None:
        turned, size = number(bearing, "The bearing", -360, 360), number(scale, "The scale", 0.01, 100)
        editor.apply("edit scenery", scenery.alter(objects, index, bearing_deg=turned, scale=size))

    old = objects.objects[index]
    editor.ask(old.model, {"Bearing, °": f"{old.bearing_deg:g}", "Scale": f"{old.scale:g}"}, "Apply", submit)


def blocks(editor: Editor) -> None:
    if not editor.road.roads:
        raise InputError("Lay some track first.")

    def submit(name: str, length: str) -> None:
        try:
            train = library.load_train(name.strip())
        except InputError:
            names = ", ".join(library.bundled_names("trains"))
            raise ValueError(f"Give a train file that can be read, or one of: {names}.") from None
        block_m = (
            number(length, "The length", 100, 50_000)
            if length.strip()
            else block_length_m(editor.road, train, editor.workshop.aspects)
        )
        editor.apply("generate blocks", fixtures.generate_blocks(editor.road, block_m))
        editor.train_name, editor.train = name.strip(), train
        editor.tell(f"{len(editor.network.signals)} signals, for blocks of {block_m:,.0f} m.", theme.GREEN)

    count = len(editor.network.signals)
    title = (
        "Generate blocks"
        + f", in place of the {count} signals" * (count > 1)
        + ", in place of the signal" * (count == 1)
    )
    editor.ask(title, {"Train": editor.train_name, "Block, m (blank: to suit it)": ""}, "Generate", submit)
