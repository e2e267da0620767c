#version 460

/* A patch is two opposite corners of a rectangle, and the first one's value is its level. */
layout(vertices = 2) out;

layout(location = 0) in float value[];

void main()
{
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    gl_TessLevelInner[gl_InvocationID] = value[0];
    gl_TessLevelOuter[gl_InvocationID] = value[0];
    gl_TessLevelOuter[gl_InvocationID + 2] = value[0];
}
