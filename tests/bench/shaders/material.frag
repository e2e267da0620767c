#version 450
#extension GL_GOOGLE_include_directive : require
#include "light.glsl"
#include "model.glsl"

layout(constant_id = 0) const int variant = 0;
layout(location = 0) out vec4 color;

void main()
{
    vec3 paint = (variant & 1) != 0 ? texture(albedo, uv).rgb : vec3(0.5, 0.3, variant / 200.0);
    vec3 sum = paint * (0.1 + variant * 0.001);

    for (int lamp = 0; lamp <= variant % 3; lamp++)
        sum += 0.5 * light_from(vec3(lamp * 4 - 4, 5, 6), position, normalize(normal), paint, 8 + variant);
    if ((variant & 4) != 0)
        sum = mix(vec3(0.4), sum, exp(-0.1 * length(position)));
    color = vec4((variant & 8) != 0 ? pow(sum, vec3(1 / 2.2)) : sum, 1);
}
