#version 460

layout(quads, equal_spacing, ccw) in;

layout(location = 0) out float u;
layout(location = 1) out float v;
layout(location = 2) out float patch_id;

void main()
{
    gl_Position = vec4(mix(gl_in[0].gl_Position.xy, gl_in[1].gl_Position.xy, gl_TessCoord.xy), 0, 1);
    u = gl_TessCoord.x;
    v = gl_TessCoord.y;
    patch_id = gl_PrimitiveID;
}
