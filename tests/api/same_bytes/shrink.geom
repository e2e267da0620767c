#version 450

layout(triangles) in;
layout(triangle_strip, max_vertices = 3) out;
layout(location = 0) in vec3 point[];
layout(location = 0) out vec4 shade;
out float gl_ClipDistance[1];

void main()
{
    for (int i = 0; i < 3; i++) {
        vec3 shrunk = mix(point[i], (point[0] + point[1] + point[2]) / 3, 0.2);

        shade = vec4(shrunk * 0.5 + 0.5, 0.6);
        gl_Position = vec4(shrunk.xy * 2, shrunk.z + 0.8, 2 + shrunk.z * 0.6);
        gl_PointSize = 3.5;
        gl_ClipDistance[0] = 1.1 - shrunk.x - shrunk.y;
        EmitVertex();
    }
}
