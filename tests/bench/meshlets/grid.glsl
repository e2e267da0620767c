// A grid of points, a quarter of which lies outside the view, in meshlets of 8 by 8 cells.
layout(binding = 0) readonly buffer Points { vec4 points[]; };
layout(push_constant) uniform Grid { uint columns; };

const uint SIDE = 8;
const uint MESHLETS_PER_TASK = 32;

struct Visible { uint corners[MESHLETS_PER_TASK]; };

vec4 color_of(vec4 point)
{
    return vec4(0.5 + 0.4 * point.xy, point.z, 1.0);
}
