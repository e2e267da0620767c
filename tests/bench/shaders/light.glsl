vec3 light_from(vec3 lamp, vec3 position, vec3 normal, vec3 albedo, float gloss)
{
    vec3 to_lamp = normalize(lamp - position);
    vec3 halfway = normalize(to_lamp + normalize(vec3(0, 1.5, 7) - position));

    return albedo * max(dot(normal, to_lamp), 0) + 0.4 * pow(max(dot(normal, halfway), 0), gloss);
}
