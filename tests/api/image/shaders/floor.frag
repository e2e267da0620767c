#version 450

// A textured floor that recedes. With several steps, each pixel is the average of a grid of points
// of the first level, which is what a filter should come close to.
layout(binding = 0) uniform sampler2D picture;
layout(push_constant) uniform View { float depth, turn, roll, nearness, scale; int steps; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

vec2 rotated(vec2 point, float angle)
{
    return mat2(cos(angle), sin(angle), -sin(angle), cos(angle)) * point;
}

vec2 on_floor(vec2 screen)
{
    vec2 seen = rotated(screen - 0.5, roll);

    return rotated(vec2(seen.x, 0.7) / (seen.y + nearness), turn) * scale;
}

void main()
{
    vec2 pixel = vec2(dFdx(uv.x), dFdy(uv.y)), centre = on_floor(uv);

    color = texture(picture, centre);
    if (steps == 1)
        return;
    color = vec4(0);
    for (int i = 0; i < steps * steps; i++) {
        vec2 within = (vec2(i % steps, i / steps) + 0.5) / steps - 0.5;

        color += textureLod(picture, on_floor(uv + within * pixel), 0) / (steps * steps);
    }
}
