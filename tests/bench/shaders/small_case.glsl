// A little arithmetic, a branch and a loop, all of which depend on the variant.
layout(constant_id = 0) const int variant = 0;

vec4 small_case(vec2 place)
{
    vec3 value = vec3(place, variant / 500.0);

    for (int i = 0; i <= variant % 3; i++)
        value = mix(value, value.yzx * value.zxy, 0.25 + 0.001 * variant);
    if ((variant & 4) != 0 && place.x > 0.5)
        value = sqrt(value);
    return vec4((variant & 8) != 0 ? 0.5 + 0.5 * sin(3 * value) : value, 1);
}
