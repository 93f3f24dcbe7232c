"""The view out of the window."""

import math

import numpy as np
from pyglet import gl

from cab.window import art, trains
from cab.window.atmosphere import Atmosphere, atmosphere
from cab.window.boards import Boards
from cab.window.camera import Camera
from cab.window.chunks import Chunks
from cab.window.crossings import Crossings, stuck_car
from cab.window.gpu import Buffer, Painter, Texture
from cab.window.lettering import Lettering
from cab.window.mesh import Mesh
from cab.window.platforms import Platforms
from cab.window.points import Points
from cab.window.precipitation import precipitation
from cab.window.signs import Signs
from cab.window.stretches import Stretches
from cab.window.tiles import PLANT_RANGES_M, TILE_RADIUS_M, Tiles, field_map
from cab.window.traffic import LONG_OPEN
from databases.course import Course
from databases.network import Lie, Place
from databases.scenery import HIGHWAY_M, Land
from databases.setup import Setup
from databases.snapshots import Snapshot, TrainState, front_of, lie_of
from databases.weather import SIGHT

Viewport = tuple[int, int, int, int]
Seen = list[tuple[float, Buffer]]
DARKNESS = {"day": 0.0, "dusk": 0.4, "night": 1.0}
IMPACT_M = 30.0
SMEARS = (0.0, 0.4, 0.75, 0.93)  # of the sleepers along the track, which would otherwise strobe at speed
SMEAR_STEP_MPS = 7.0
# How far off the middle of a stretch may be for each level of detail to be drawn.
CLOSE_M, NEAR_M, MIDDLE_M, FAR_M = 260.0, 450.0, 800.0, 1600.0


class Scene:
    """Needs a current OpenGL context, and is drawn and closed in that same one."""

    def __init__(self, setup: Setup) -> None:
        self._setup, self._network = setup, setup.network
        self._environment = setup.scenario.environment
        land = Land(self._network, setup.objects)
        lettering = Lettering("".join([*self._network.signals, *self._network.stations]))
        platforms = Platforms(land, lettering)
        self._signs = Signs(land, lettering, platforms, setup.scenario.cab.units)
        self._boards = Boards(land, lettering, setup.scenario.cab.units)
        self._points = Points(land, lettering)
        self._crossings = Crossings(land)
        self._stretches = Stretches(land, platforms, self._signs, self._crossings)
        self._tiles = Tiles(land, self._stretches)
        self._railway, self._countryside = Chunks(self._stretches.build), Chunks(self._tiles.build)
        self._painter = Painter(DARKNESS[self._environment.light])
        self._sky, self._moving, self._hazard = (
            Buffer(m) for m in (art.sky(land.seed), *[Mesh((0, 0, 0))] * 2)
        )
        bed = art.track_bed()
        self._beds = [Texture(bed + smear * (bed.mean(0) - bed), bias=-0.6) for smear in SMEARS]
        self._clouds, self._fields = Texture(art.clouds(), False), Texture(field_map(land), False)
        self._grass, self._plants = Texture(art.grass(), smooth=False, bias=-0.7), Texture(art.plants())
        self._glyphs = Texture(lettering.image, bias=-0.7)

    def draw(self, snapshot: Snapshot, train_id: str, viewport: Viewport, now_s: float) -> None:
        """From that train's cab. The viewport is x, y, width and height in framebuffer pixels."""
        train = snapshot["trains"][train_id]
        self._draw(front_of(train), snapshot, train, viewport, now_s)

    def draw_from(self, place: Place, snapshot: Snapshot | None, viewport: Viewport, now_s: float) -> None:
        """From anywhere on the track. Without a snapshot, signals are clear and there are no trains."""
        self._draw(place, snapshot, None, viewport, now_s)

    def close(self) -> None:
        textures = (*self._beds, self._clouds, self._fields, self._grass, self._plants, self._glyphs)
        for texture in textures:
            texture.close()
        for buffer in (self._sky, self._moving, self._hazard):
            buffer.close()
        self._railway.close()
        self._countryside.close()
        self._painter.close()

    def _draw(
        self,
        place: Place,
        snapshot: Snapshot | None,
        own: TrainState | None,
        viewport: Viewport,
        now_s: float,
    ) -> None:
        if min(viewport[2:]) < 1:
            return
        lie, time_s = (lie_of(snapshot), snapshot["time_s"]) if snapshot else ({}, now_s)
        camera = Camera(self._network, place, lie, *viewport[2:])
        light, weather = self._environment.light, own["weather"] if own else self._environment.weather
        sighting_m = (
            own["sighting_m"] if own else self._environment.sighting_m * SIGHT[weather] * SIGHT[light]
        )
        air = atmosphere(light, weather, sighting_m)
        run_m, speed_mps = (own["odometer_m"], own["speed_mps"]) if own else (0, 0)

        stretches = self._stretches
        railway = self._railway.in_view(
            camera, stretches.keys, stretches.middles, stretches.radii, air.range_m
        )
        land = self._countryside.in_view(camera, *self._tiles.around(camera.eye, air.range_m), air.range_m)
        moving = Mesh(camera.eye)
        self._light_signals(moving, camera, snapshot, air.range_m)
        self._work_crossings(moving, camera, snapshot, own, time_s, air.range_m)
        if snapshot:
            self._boards.place(moving, camera.eye, snapshot["wayside"]["restrictions"].values())
            self._points.place(moving, camera.eye, snapshot["wayside"]["switches"])
        for name, other in snapshot["trains"].items() if snapshot else ():
            if other is not own and other["status"] != "finished":
                length_m = self._setup.train_types[name].length_m
                trains.train(moving, camera, self._network, lie, front_of(other), length_m, air.range_m)
        precipitation(moving, camera, weather, time_s, run_m, speed_mps)
        self._moving.load(moving)

        gl.glViewport(*viewport)
        gl.glDisable(gl.GL_SCISSOR_TEST)  # the viewport clips, and a scissored clear is slow in software
        gl.glDepthFunc(gl.GL_LEQUAL)
        gl.glDepthMask(True)
        gl.glClear(gl.GL_DEPTH_BUFFER_BIT)
        gl.glDisable(gl.GL_CULL_FACE)
        try:
            drop_m = max(camera.eye[2] - min(buffer.lowest_m for _, buffer in land), 0)
            self._painter.begin(camera, air, time_s, drop_m / air.range_m + 0.01)
            self._paint(railway, land, self._beds[min(int(abs(speed_mps) / SMEAR_STEP_MPS), len(SMEARS) - 1)])
            if snapshot and own:
                self._obstruction(camera, air, snapshot, own, lie, now_s)
        finally:
            gl.glDepthMask(True)
            gl.glDepthFunc(gl.GL_LESS)
            for capability in (gl.GL_DEPTH_TEST, gl.GL_CULL_FACE, gl.GL_BLEND):
                gl.glDisable(capability)
            gl.glBindVertexArray(0)
            gl.glUseProgram(0)
        gl.glFlush()
        if not self._railway.prepare():
            self._countryside.prepare()

    def _light_signals(self, mesh: Mesh, camera: Camera, snapshot: Snapshot | None, range_m: float) -> None:
        aspects = self._setup.aspects.aspects
        for index in np.flatnonzero(camera.sees(self._signs.signal_middles, 45, range_m)):
            name = self._signs.signals[index]
            state = snapshot["wayside"]["signals"].get(name) if snapshot else None
            at, heading = self._signs.signal_spot(name)
            x, y, _ = at - camera.eye
            if x * math.cos(heading) + y * math.sin(heading) > 0 and not (state and state.get("dark")):
                colours = aspects[state["aspect"] if state else -1].lamps
                if state and state.get("calling_on"):
                    colours = (*colours[:2], "white")
                mesh.add("lamp", self._signs.lit(name, colours))

    def _work_crossings(
        self,
        mesh: Mesh,
        camera: Camera,
        snapshot: Snapshot | None,
        own: TrainState | None,
        time_s: float,
        range_m: float,
    ) -> None:
        for index in np.flatnonzero(camera.sees(self._crossings.middles, HIGHWAY_M, min(range_m, FAR_M))):
            name = self._crossings.names[index]
            crossing = snapshot["wayside"]["crossings"].get(name, LONG_OPEN) if snapshot else LONG_OPEN
            if not own or own["obstruction_m"] is None:
                crossing = {**crossing, "obstructed": False}  # a queue must not give the stuck car away
            self._crossings.animate(mesh, camera, name, crossing, time_s)

    def _paint(self, railway: Seen, land: Seen, bed: Texture) -> None:
        """What is opaque from near to far, so that little is shaded twice; then the rest from far to near."""

        def within(seen: Seen, most_m: float = math.inf, least_m: float = 0) -> list[Buffer]:
            return [buffer for distance, buffer in seen if least_m <= distance < most_m]

        paint, moving = self._painter.paint, [self._moving]
        gl.glDisable(gl.GL_BLEND)
        gl.glDisable(gl.GL_DEPTH_TEST)
        paint("haze", "haze", [self._sky])
        paint("sky", "sky", [self._sky], self._clouds)
        gl.glEnable(gl.GL_DEPTH_TEST)
        paint("solid", "solid", moving + within(railway) + within(land))
        paint("solid", "trim", within(railway, NEAR_M) + within(land, MIDDLE_M + 200))
        paint("bed", "bed", within(railway, CLOSE_M), bed)
        paint("bed", "far bed", within(railway, math.inf, CLOSE_M))
        gl.glEnable(gl.GL_CULL_FACE)
        paint("verge", "verge", within(land), self._grass)
        paint("margin", "margin", within(land), self._fields, self._grass)
        gl.glFlush()  # a software renderer can start on the largest triangles while the rest are sent
        paint("plant", "bush", within(land, PLANT_RANGES_M["bush"] + TILE_RADIUS_M), self._plants)
        paint("plant", "tree", within(land, PLANT_RANGES_M["tree"] + TILE_RADIUS_M))
        paint("plant", "wood", within(land))
        paint("field", "field", within(land), self._fields)
        gl.glEnable(gl.GL_BLEND)
        gl.glBlendFuncSeparate(gl.GL_SRC_ALPHA, gl.GL_ONE_MINUS_SRC_ALPHA, gl.GL_ZERO, gl.GL_ONE)
        gl.glDepthMask(False)
        paint("text", "text", within(railway, MIDDLE_M) + moving, self._glyphs)
        gl.glDisable(gl.GL_CULL_FACE)
        paint("wire", "far rail", within(railway, FAR_M, CLOSE_M))
        paint("wire", "rail web", within(railway, CLOSE_M))
        paint("wire", "rail", within(railway, CLOSE_M))
        for layer, most_m in (("fine", NEAR_M), ("wire", MIDDLE_M), ("mast", FAR_M)):
            paint("wire", layer, within(railway, most_m)[::-1])
        paint("wire", "wire", moving)
        gl.glBlendFuncSeparate(gl.GL_ONE, gl.GL_ONE_MINUS_SRC_ALPHA, gl.GL_ZERO, gl.GL_ONE)
        if self._environment.light != "day":
            paint("lamp", "night lamp", within(railway) + moving)
        paint("lamp", "lamp", within(railway) + moving)

    def _obstruction(
        self, camera: Camera, air: Atmosphere, snapshot: Snapshot, own: TrainState, lie: Lie, now_s: float
    ) -> None:
        front, distance_m = front_of(own), own["obstruction_m"]
        if distance_m is None:
            states = snapshot["wayside"]["crossings"]
            if not any(state["obstructed"] for state in states.values()):
                return
            near = Course(self._network, front, 0, lie, 2, IMPACT_M).crossings
            distance_m = next((at for at, name in near if states.get(name, LONG_OPEN)["obstructed"]), None)
            if distance_m is None:
                return
        pose, mesh = self._network.pose(self._network.advance(front, distance_m, lie)), Mesh(camera.eye)
        stuck_car(mesh, camera, np.array(pose[:3]), pose.heading, now_s)
        self._hazard.load(mesh)
        # Whether it can be seen is the server's decision, so thick air may dim it only a little.
        thin = air._replace(extinction=min(air.extinction, 0.25 / max(distance_m, 1)), range_m=1e5)
        self._painter.begin(camera, thin, 0)
        gl.glDepthMask(True)
        gl.glClear(gl.GL_DEPTH_BUFFER_BIT)
        self._painter.paint("solid", "solid", [self._hazard])
        gl.glDisable(gl.GL_DEPTH_TEST)
        self._painter.paint("lamp", "lamp", [self._hazard])
