#version 450

layout(vertices = 3) out;
layout(location = 0) in vec3 corner[];
layout(location = 0) out vec3 control_point[];

void main()
{
    control_point[gl_InvocationID] = corner[gl_InvocationID];
    gl_TessLevelOuter[gl_InvocationID] = 4.3 + corner[gl_InvocationID].y * 2;
    if (gl_InvocationID == 0)
        gl_TessLevelInner[0] = 3.7;
}
