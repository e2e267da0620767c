#version 460

layout(location = 0) in vec4 position;
layout(location = 1) in vec4 extras; /* A value, the point size, a clip and a cull distance. */

layout(location = 0) out float perspective_value;
layout(location = 1) out float linear_value;
layout(location = 2) out float flat_value;

void main()
{
    gl_Position = position;
    gl_PointSize = extras.y;
    gl_ClipDistance[0] = extras.z;
    gl_CullDistance[0] = extras.w;
    perspective_value = linear_value = flat_value = extras.x + gl_InstanceIndex;
}
