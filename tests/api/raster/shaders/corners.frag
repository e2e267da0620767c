#version 460
#extension GL_EXT_fragment_shader_barycentric : require

layout(location = 0) pervertexEXT in vec4 corners[3];
layout(location = 0) out vec4 color;

void main()
{
    vec3 values = vec3(corners[0].x, corners[1].x, corners[2].x);

    color = vec4(dot(values, gl_BaryCoordEXT), dot(values, gl_BaryCoordNoPerspEXT),
                 corners[int(gl_FragCoord.x) % 3].x, 1);
}
