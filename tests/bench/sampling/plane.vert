#version 450

/* A plane that fills the target, with the middle of the texture in the middle of the target. */
layout(push_constant) uniform Plane {
    vec2 extent; /* Of the texture that the target would span, were the plane not slanted. */
    float angle;
    float slant; /* 0 faces the viewer. At 1 the horizon is the target's lower edge. */
};
layout(location = 0) out vec2 uv;

const vec2 CORNERS[6] = {{0, 0}, {1, 0}, {0, 1}, {0, 1}, {1, 0}, {1, 1}};

void main()
{
    vec2 corner = CORNERS[gl_VertexIndex];
    float w = 1 / (1 - slant * corner.y);
    mat2 rotation = mat2(cos(angle), sin(angle), -sin(angle), cos(angle));

    uv = rotation * (vec2((corner.x - 0.5) * w, corner.y * w - 0.5) * extent) + 0.5;
    gl_Position = vec4(corner * 2 - 1, 0, 1) * w;
}
