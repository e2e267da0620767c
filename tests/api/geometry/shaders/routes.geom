#version 460

/* Invocation i fills viewport i % 2 of layer i / 2 with the value i + 1. */
layout(points, invocations = 4) in;
layout(triangle_strip, max_vertices = 4) out;

layout(location = 0) out float perspective_value;
layout(location = 1) out float linear_value;
layout(location = 2) out float flat_value;

void main()
{
    for (int corner = 0; corner < 4; corner++) {
        gl_Position = vec4(corner / 2 * 6 - 3, corner % 2 * 6 - 3, 0, 1);
        gl_ViewportIndex = gl_InvocationID % 2;
        gl_Layer = gl_InvocationID / 2;
        perspective_value = linear_value = flat_value = gl_InvocationID + 1;
        EmitVertex();
    }
}
