"""The panel's colours. Cyan is kept for automation, yellow for what lies ahead, orange and red for alarms."""

Colour = tuple[int, int, int, int]

DESK = (9, 12, 17, 255)
CARD_TOP = (24, 31, 42, 255)
CARD = (16, 21, 30, 255)
WELL = (6, 9, 14, 255)
EDGE = (43, 53, 68, 255)
DIM = (92, 105, 124, 255)
GREY = (152, 166, 186, 255)
WHITE = (238, 243, 250, 255)
CYAN = (72, 205, 245, 255)
GREEN = (62, 214, 132, 255)
YELLOW = (252, 216, 60, 255)
ORANGE = (255, 152, 40, 255)
RED = (255, 84, 76, 255)
SHADE = (9, 12, 17, 228)
LAMPS = {"red": RED, "yellow": YELLOW, "green": GREEN, "white": WHITE}


def faint(colour: Colour, alpha: int) -> Colour:
    return (*colour[:3], alpha)
