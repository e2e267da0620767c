#version 450
#extension GL_GOOGLE_include_directive : require
#include "model.glsl"

layout(location = 0) out vec4 color;

void main()
{
    vec4 leaf = texture(albedo, uv);

    if (leaf.a < 0.5)
        discard;
    color = vec4(leaf.rgb * (0.7 + 0.1 * position.z + 0.2 * normal.y), 1);
}
