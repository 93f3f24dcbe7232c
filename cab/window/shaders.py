"""GLSL for each kind of layer. Fragments are kept cheap, as a software renderer may run them."""

_COMMON = """
layout(std140, row_major) uniform Frame {
    mat4 view;
    vec3 right; float pixel;
    vec3 up; float dot_size;
    vec3 forward; float extinction;
    vec3 haze; float snow;
    vec3 ambient; float range;
    vec3 sunlight; float darkness;
    vec3 sun; float drift;
    vec3 zenith; float cloudiness;
    vec3 horizon; float dip;
    vec3 cloud;
};
"""

_VERTEX = """
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 extra;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 colour;
uniform vec3 offset;
float clarity(float d) { return exp(-d * extinction) * (1.0 - smoothstep(0.6 * range, range, d)); }
vec3 daylight(vec3 n) { return ambient * (0.86 + 0.14 * n.z) + sunlight * max(dot(n, sun), 0.0); }
void project(vec3 p) {
    gl_Position = view * vec4(p, 1.0);
    clear = clarity(length(p));
#ifdef HEADLIGHTS
    seen = vec3(dot(p, right), dot(p, up) + 1.6, dot(p, forward));
#endif
}
"""

_FRAGMENT = """
uniform sampler2D first, second;
const vec3 VERGE = vec3(0.38, 0.45, 0.21);
out vec4 result;
vec3 shade(vec3 surface, vec3 light) {
#ifdef HEADLIGHTS
    float spread = 2.5 + 0.13 * abs(seen.z);
    float beam = 1.0 / (1.0 + dot(seen.xy, seen.xy) / (spread * spread));
    light += vec3(1.25, 1.18, 1.0) * (darkness * beam * beam / (1.0 + seen.z * seen.z * 0.00011));
#endif
    return mix(haze, surface * light, clear);
}
"""

_GROUND = (
    "vec3 light; vec3 map;",
    "project(position + offset); light = daylight(extra); map = vec3(uv, colour.r);",
)
_FIELD = "vec3 land = mix(texture(first, map.xy).rgb, VERGE, map.z);"
_LAND = """
land = mix(land * (0.5 + grain), vec3(0.92, 0.93, 0.95) + 0.3 * grain, snow);
result = vec4(shade(land, light), 1.0);
"""

# name: (what passes between the stages, vertex body, fragment body)
_PROGRAMS = {
    "verge": (*_GROUND, "float grain = texture(first, map.xy * 250.0).r; vec3 land = VERGE;" + _LAND),
    "margin": (*_GROUND, "float grain = texture(second, map.xy * 250.0).r;" + _FIELD + _LAND),
    "field": (*_GROUND, "float grain = 0.5;" + _FIELD + _LAND),
    "bed": (
        "flat vec3 light; vec2 map;",
        "project(position + offset); light = daylight(vec3(0, 0, 1)); map = uv;",
        """vec3 bed = texture(first, map).rgb;
        result = vec4(shade(mix(bed, 0.66 + 0.6 * bed, snow * 0.8), light), 1.0);""",
    ),
    "solid": (
        "flat vec3 light; flat vec3 paint;",
        """vec3 p = position + offset;
        vec3 n = normalize(dot(extra, p) > 0.0 ? -extra : extra);
        project(p);
        float glow = colour.a * darkness;
        paint = mix(colour.rgb, vec3(0.88), snow * step(0.6, n.z) * 0.8);
        if (colour.a > 0.99 && darkness > 0.0) { paint = vec3(1.0, 0.82, 0.48); glow = 1.0; }
        light = max(daylight(n), vec3(min(glow * 1.5, 1.0)));""",
        "result = vec4(shade(paint, light), 1.0);",
    ),
    "plant": (
        "flat vec3 light; vec2 map;",
        """vec3 p = position + offset;
        vec2 size = extra.xy * (1.0 - smoothstep(0.75 * extra.z, extra.z, length(p.xy)));
        project(p + vec3(normalize(vec2(p.y, -p.x)) * size.x, size.y));
        light = (ambient + sunlight * 0.6) * colour.rgb; map = uv;""",
        """vec4 leaf = texture(first, map);
        if (leaf.a < 0.42) discard;
        vec3 paint = mix(leaf.rgb, vec3(0.9, 0.93, 1.0) * leaf.g * 2.1, snow * 0.7);
        result = vec4(shade(paint, light), 1.0);""",
    ),
    "wire": (
        "flat vec3 light; flat vec4 paint; vec3 across;",
        """vec3 p = position + offset;
        float blur = length(p) * pixel;
        float side = uv.x * (uv.y + blur);
        project((p + normalize(cross(extra, p)) * side) * 0.998);
        across = vec3(side, uv.y, blur); paint = colour; light = ambient + sunlight * 0.6;""",
        """float aside = abs(across.x), blur = across.z * 0.7;
        float cover = (min(aside + blur, across.y) - max(aside - blur, -across.y)) / (2.0 * blur);
        float rounding = 1.0 - 0.22 * across.x / (across.y + blur);
        result = vec4(shade(paint.rgb * rounding, light), max(cover, 0.0) * paint.a);""",
    ),
    "text": (
        "flat vec3 light; flat vec3 paint; vec2 map;",
        """project((position + offset) * 0.998); map = uv; paint = colour.rgb;
        light = max(ambient + sunlight * 0.5, vec3(darkness * 0.8));""",
        "result = vec4(shade(paint, light), texture(first, map).r);",
    ),
    "lamp": (
        "flat vec4 paint; vec2 map;",
        """vec3 p = position + offset;
        float d = length(p), radius = max(extra.x, extra.y * dot_size * d);
        p += up * extra.z * (radius - extra.x) + (right * uv.x + up * uv.y) * radius * 3.0;
        project(p * (0.99 - 0.2 / d));
        clear = min(1.0, 9.0 * exp(-d * extinction)) * (1.0 - smoothstep(0.85 * range, range, d));
        map = uv * 3.0; paint = colour;""",
        """float r = length(map), core = 1.0 - smoothstep(0.75, 1.15, r), halo = max(1.0 - r / 3.0, 0.0);
        float hood = paint.a * (1.0 - darkness) * (1.0 - smoothstep(1.4, 1.9, r));
        vec3 glow = paint.rgb * max(core, halo * halo * (0.25 + 0.8 * darkness));
        result = vec4(glow + 0.2 * max(1.0 - r * 1.6, 0.0), max(core, hood)) * clear;""",
    ),
    "haze": (
        "",
        "gl_Position = (view * vec4(position.xy, max(position.z, -dip), 0.0)).xyww * vec4(1, 1, 0, 1);",
        "result = vec4(haze, 1.0);",
    ),
    "sky": (
        "vec4 paint; vec3 ray;",
        """gl_Position = (view * vec4(position, 0.0)).xyww * vec4(1, 1, 0, 1);
        float height = max(position.z, 0.0), towards = max(dot(normalize(position), sun), 0.0);
        vec3 air = mix(horizon, zenith, 1.0 - exp(-height * 6.0)) + sunlight * pow(towards, 10.0) * 0.3;
        paint = vec4(mix(air, haze, colour.r), smoothstep(0.03, 0.12, height) * cloudiness);
        ray = vec3(position.xy * 0.11 + drift * (height + 0.1), height + 0.1);""",
        """vec2 puff = texture(first, ray.xy / ray.z).rg;
        result = vec4(mix(paint.rgb, cloud * puff.g, puff.r * paint.a), 1.0);""",
    ),
}
NAMES = tuple(_PROGRAMS)


def sources(name: str, headlights: bool) -> tuple[str, str]:
    """The vertex and fragment shader of one program."""
    passed, vertex, fragment = _PROGRAMS[name]
    passed += "float clear;" + ("vec3 seen;" if headlights else "")
    head = "#version 330 core\n" + ("#define HEADLIGHTS\n" if headlights else "") + _COMMON

    def declared(way: str) -> str:
        items = (item.strip() for item in passed.split(";")[:-1])
        return "".join(f"flat {way} {i[5:]};\n" if i.startswith("flat") else f"{way} {i};\n" for i in items)

    return (
        f"{head}{declared('out')}{_VERTEX}void main() {{ {vertex} }}",
        f"{head}{declared('in')}{_FRAGMENT}void main() {{ {fragment} }}",
    )
