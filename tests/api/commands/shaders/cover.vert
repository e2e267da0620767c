#version 450
/* Every three vertices are a triangle over the whole viewport. */

void main()
{
    int corner = gl_VertexIndex % 3;

    gl_Position = vec4(corner == 1 ? 3 : -1, corner == 2 ? 3 : -1, 0.5, 1);
}
