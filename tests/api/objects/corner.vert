#version 450

// Covers the top left quarter of the viewport, and nothing of the bottom right one.
void main()
{
    gl_Position = vec4(gl_VertexIndex == 1 ? 1 : -1, gl_VertexIndex == 2 ? 1 : -1, 0, 1);
}
