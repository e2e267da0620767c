#version 450

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

float field(vec3 point)
{
    vec3 cell = vec3(mod(point.x, 3) - 1.5, point.y, mod(point.z, 3) - 1.5);
    float ball = length(cell) - 0.7;
    float ring = length(vec2(length(cell.xz) - 1, cell.y + 0.3)) - 0.15;
    float blend = clamp(0.5 + (ring - ball) / 0.6, 0, 1);

    return min(mix(ring, ball, blend) - 0.3 * blend * (1 - blend), point.y + 0.8);
}

void main()
{
    vec3 eye = vec3(0.3, 2.5, 0);
    vec3 ray = normalize(vec3((uv.x - 0.5) * 1.78, -0.1 - uv.y, 1));
    float travelled = 0;

    for (int step = 0; step < 48; step++) {
        float clearance = field(eye + ray * travelled);

        travelled += clearance;
        if (clearance < 0.002 || travelled > 25)
            break;
    }

    vec3 hit = eye + ray * travelled;
    vec2 nudge = vec2(0.01, 0);
    vec3 normal = normalize(vec3(field(hit + nudge.xyy), field(hit + nudge.yxy),
                                 field(hit + nudge.yyx)) - field(hit));
    vec3 paint = 0.6 + 0.4 * sin(hit.xzy + vec3(0, 2, 4));
    vec3 lit = paint * (0.2 + max(dot(normal, vec3(0.48, 0.8, -0.36)), 0));

    color = vec4(mix(vec3(0.6, 0.7, 0.9), lit, exp(-0.004 * travelled * travelled)), 1);
}
