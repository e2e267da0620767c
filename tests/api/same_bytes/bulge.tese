#version 450

layout(triangles, fractional_odd_spacing) in;
layout(location = 0) in vec3 control_point[];
layout(location = 0) out vec3 point;

void main()
{
    point = normalize(mat3(control_point[0], control_point[1], control_point[2]) * gl_TessCoord +
                      vec3(0.01, 0.02, 0.03));
}
