"""How each switch lies: its open blade, and an indicator beside its toe."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from cab.window.lettering import Lettering
from cab.window.mesh import Array, Mesh, box, wires
from cab.window.wayside import BLACK, WHITE, spot
from databases.network import Place
from databases.scenery import Land, Site
from databases.snapshots import SwitchState
from databases.units import RAIL_CENTRES_M

SEEN_M, BLADE_M, THROW_M = 400.0, 14.0, 0.22


class Points:
    def __init__(self, land: Land, lettering: Lettering) -> None:
        self._land, self._lettering, network = land, lettering, land.network
        self._toes = [
            (links[0].switch, Place(road, network.end_m(road, direction), direction))
            for (road, direction), links in network.links.items()
            if len(links) > 1 and links[0].switch
        ]
        self._places = np.array([network.pose(toe)[:3] for _, toe in self._toes]).reshape(-1, 3)
        self._parts = lru_cache(512)(self._build)

    def place(self, mesh: Mesh, eye: Array, switches: Mapping[str, SwitchState]) -> None:
        for index in np.flatnonzero(np.linalg.norm(self._places - eye, axis=1) < SEEN_M):
            switch, toe = self._toes[index]
            if state := switches.get(switch):
                for layer, parts in self._parts(switch, toe, state["lie"], state["detected"]).parts.items():
                    mesh.add(layer, *parts)

    def _build(self, switch: str, toe: Place, lie: str, detected: bool) -> Mesh:
        """Undetected, both blades stand half open and the indicator is blank."""
        network, other = self._land.network, "reverse" if lie == "normal" else "normal"
        pose = network.pose(toe)
        ends = [network.pose(network.advance(toe, 50, {switch: way})) for way in (lie, other)]
        taken, left = Site(*pose[:4]).local(np.array(ends))[1]
        side, mesh = 1 if taken > left else -1, Mesh(pose[:3])
        for rail, gap_m in [(side, THROW_M)] if detected else [(1, THROW_M / 2), (-1, THROW_M / 2)]:
            x = rail * (RAIL_CENTRES_M / 2 - gap_m)
            blade = wires((x, 0, 0), (x, BLADE_M, 0), 0.03, (0.8, 0.82, 0.86))
            mesh.put("wire", pose[:3], pose.heading, blade)
        where = spot(self._land, *toe, 2.8)  # the masts stand on the other side
        mesh.put("solid", *where, box((0.8, 0.4, 1.7), (0, 0.2, -0.7), BLACK))
        if detected:
            arrow = "↑" if lie == "normal" else "→" if side > 0 else "←"
            mesh.put("text", *where, self._lettering.line(arrow, 0.9, 0.75, (0, -0.03, 0.62), WHITE))
        return mesh
