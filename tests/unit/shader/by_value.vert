#version 450

layout(binding = 0) uniform Skin { mat4 bones[256]; };

mat4 pick(mat4 all[256], int i)
{
    return all[i];
}

void main()
{
    gl_Position = pick(bones, gl_VertexIndex)[1];
}
