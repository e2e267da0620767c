#version 460

layout(constant_id = 0) const bool shows_point_coord = false;

layout(location = 0) in float value;
layout(location = 0) out vec4 color;

void main()
{
    if (shows_point_coord)
        color = vec4(gl_PointCoord, value, 1);
    else
        color = vec4(gl_FragCoord.z, gl_FrontFacing, gl_PrimitiveID, 1);
}
