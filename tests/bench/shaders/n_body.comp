#version 450

layout(local_size_x = 64) in;
layout(binding = 0) writeonly buffer Forces { vec4 forces[]; };
layout(binding = 1) readonly buffer Bodies { vec4 bodies[]; };
layout(push_constant) uniform Parameters { uint count; };

void main()
{
    vec3 position = bodies[gl_GlobalInvocationID.x].xyz, force = vec3(0);

    for (uint i = 0; i < count; i++) {
        vec4 other = bodies[i];
        vec3 apart = other.xyz - position;
        float closeness = inversesqrt(dot(apart, apart) + 0.01);

        force += apart * (other.w * closeness * closeness * closeness);
    }
    forces[gl_GlobalInvocationID.x] = vec4(force, 0);
}
