"""Each shape or glyph is one row of vec4s, repeated for the six corners of its two triangles."""

_VERTEX = """#version 330 core
uniform vec2 to_clip;
uniform vec2 shift;
uniform float density;
layout(location = 0) in vec4 place;
layout(location = 1) in vec4 form;
layout(location = 2) in vec4 ink;
flat out vec4 colour;
out vec2 at;
vec2 corner() {
    int bit = gl_VertexID % 6;
    return vec2((22 >> bit) & 1, (52 >> bit) & 1);
}
"""

# place: centre and unit axis. form: half length, half width, corner radius, outline width.
# pattern: dash period, dash phase, 1 for an arrowhead, spare.
SHAPE = (
    _VERTEX
    + """
layout(location = 3) in vec4 pattern;
flat out vec4 size;
flat out vec3 dash;
void main() {
    at = (corner() * 2.0 - 1.0) * (form.xy * density + 0.6);
    vec2 pixel = (place.xy + shift) * density + at.x * place.zw + at.y * vec2(-place.w, place.z);
    gl_Position = vec4(pixel * to_clip - 1.0, 0.0, 1.0);
    colour = ink;
    size = form * density;
    dash = pattern.xyz * density;
}""",
    """#version 330 core
flat in vec4 colour;
flat in vec4 size;
flat in vec3 dash;
in vec2 at;
out vec4 result;
void main() {
    vec2 q = abs(at) - size.xy + size.z;
    float outside = length(max(q, 0.0)) + min(max(q.x, q.y), 0.0) - size.z;
    if (dash.z > 0.0)
        outside = max(outside, dot(vec2(at.x - size.x, abs(at.y)), normalize(vec2(size.y, 2.0 * size.x))));
    if (size.w > 0.0) outside = max(outside, -outside - size.w);
    float cover = clamp(0.5 - outside, 0.0, 1.0);
    if (dash.x > 0.0) {
        float gap = 0.14 * dash.x / (1.0 + dash.x / 40.0) + 0.3;
        cover *= clamp(abs(mod(at.x + dash.y, dash.x) - 0.5 * dash.x) - gap + 0.5, 0.0, 1.0);
    }
    result = vec4(colour.rgb, colour.a * cover);
}""",
)

# place: two corners, in pixels. form: the same two in the font's texture.
GLYPH = (
    _VERTEX
    + """
void main() {
    vec2 pixel = mix(place.xy, place.zw, corner()) + round(shift * density);
    gl_Position = vec4(pixel * to_clip - 1.0, 0.0, 1.0);
    at = mix(form.xy, form.zw, corner());
    colour = ink;
}""",
    """#version 330 core
uniform sampler2D font;
flat in vec4 colour;
in vec2 at;
out vec4 result;
void main() { result = vec4(colour.rgb, colour.a * texture(font, at).a); }""",
)
