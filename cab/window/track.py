"""Ballast, rails, overhead line and cable troughs."""

import math

import numpy as np

from cab.window.art import BED_REPEAT_M, BED_WIDTH_M
from cab.window.masts import Masts
from cab.window.mesh import FLOATS, POSITION, Mesh, cable, lattice, wires
from cab.window.wayside import STEEL, beside, stations_along
from databases.geometry import Poses
from databases.scenery import Land
from databases.units import RAIL_CENTRES_M

SPAN_M = 50.0
CONTACT_M, MESSENGER_M = 5.4, 6.6
_BED = [(-BED_WIDTH_M / 2, -0.78), (-1.85, -0.17), (1.85, -0.17), (BED_WIDTH_M / 2, -0.78)]
_WIRE = (0.1, 0.11, 0.11)


def permanent_way(mesh: Mesh, land: Land, road: str, from_m: float, to_m: float) -> None:
    alignment = land.network.alignments[road]
    at = stations_along(land, road, from_m, to_m, 0.004)
    poses = alignment.poses(at)
    # Beds that overlap at a switch lie at slightly different heights, so that they do not flicker.
    sink = list(land.network.roads).index(road) % 5 * 0.012
    for layer, positions in (("bed", at), ("far bed", stations_along(land, road, from_m, to_m, 0.08))):
        line = alignment.poses(positions)
        grid = np.zeros((len(positions), len(_BED), FLOATS))
        for column, (aside, above) in enumerate(_BED):
            grid[:, column, POSITION] = beside(line, aside, above - sink, banked=above > -0.5)
            grid[:, column, 6] = 0.5 + aside / BED_WIDTH_M * 0.98
        grid[..., 7] = (positions - from_m + from_m % BED_REPEAT_M)[:, None] / BED_REPEAT_M
        mesh.add(layer, lattice(grid).reshape(-1, FLOATS))
    for side in (-RAIL_CENTRES_M / 2, RAIL_CENTRES_M / 2):
        mesh.add("rail web", cable(beside(poses, side * 0.985, -0.07, True), 0.062, (0.2, 0.14, 0.11)))
        mesh.add("rail", cable(beside(poses, side, 0, True), 0.031, (0.8, 0.82, 0.86)))
        mesh.add("far rail", cable(beside(line, side, -0.02, True), 0.04, (0.52, 0.5, 0.5)))


def overhead_line(mesh: Mesh, land: Land, masts: Masts, road: str, from_m: float, to_m: float) -> None:
    spans = math.ceil((to_m - from_m) / SPAN_M)
    bends = len(stations_along(land, road, from_m, to_m, 0.45)) - 1
    spans = bends if bends > math.ceil((to_m - from_m) / 25) else spans
    at = np.linspace(from_m, to_m, spans + 1)
    poses = land.network.alignments[road].poses(at)
    stagger = np.resize([0.2, -0.2], spans + 1)
    stagger[-1] = stagger[0]
    contact, messenger = (beside(poses, stagger, height, True) for height in (CONTACT_M, MESSENGER_M))
    share = np.linspace(0, 1, 6)[None, :, None]
    low, high = (line[:-1, None] + (line[1:] - line[:-1])[:, None] * share for line in (contact, messenger))
    high[..., 2] -= 3.2 * (share * (1 - share))[..., 0]
    mesh.add("fine", cable(contact, 0.009, _WIRE), wires(high[:, :-1], high[:, 1:], 0.008, _WIRE))
    mesh.add("fine", wires(low[:, 1:-1], high[:, 1:-1], 0.004, _WIRE))

    aside = masts.offsets(poses)
    stands = (np.arange(spans + 1) < spans) & ~np.isnan(aside)
    # Roads meet at a switch, and each would put a mast there.
    links = land.network.links.get((road, -1), ())
    if from_m == 0 and any(link.switch for link in links):
        stands[0] = to_m > SPAN_M / 2 and all(link.lie == "normal" for link in links)
    for crossing in land.network.roads[road].crossings:
        stands &= np.abs(at - crossing.at_m) > 6
    poses = Poses(*(values[stands] for values in poses))
    contact, messenger, aside = contact[stands], messenger[stands], aside[stands]
    foot, knee, arm, top = (beside(poses, aside, height) for height in (-0.8, 5.2, 6.8, 7.6))
    mesh.add("mast", wires(foot, top, 0.12, STEEL))
    mesh.add("wire", wires(knee, messenger, 0.028, STEEL), wires(arm, messenger, 0.022, STEEL))
    elbow = knee + (messenger - knee) * 0.35
    mesh.add(
        "fine",
        wires(elbow, contact, 0.016, STEEL),
        wires(foot, np.add(foot, (0, 0, 0.75)), 0.25, (0.6, 0.6, 0.57)),
    )
    for end in (knee, arm):
        reach = (messenger - end) / np.linalg.norm(messenger - end, axis=1, keepdims=True)
        mesh.add("fine", wires(end + reach * 0.25, end + reach * 0.7, 0.065, (0.33, 0.18, 0.13)))


def trough(mesh: Mesh, land: Land, road: str, from_m: float, to_m: float) -> None:
    """The concrete duct that carries the signal cables."""
    at = stations_along(land, road, from_m, to_m, 0.05)
    poses = land.network.alignments[road].poses(at)
    points = beside(poses, 3.75, -0.64)
    laid = (land.clearance(points) > 3.5) & ~land.on_bridge(road, at)
    for crossing in land.network.roads[road].crossings:
        laid &= np.abs(at - crossing.at_m) > 16
    both = laid[:-1] & laid[1:]
    mesh.add("fine", wires(points[:-1][both], points[1:][both], 0.11, (0.58, 0.57, 0.53)))
