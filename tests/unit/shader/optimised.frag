#version 450

// The kernels of optimised.comp that need a fragment shader. They are numbered as in optimisations.c.
layout(constant_id = 0) const int KERNEL = 0;
layout(binding = 1) readonly buffer Materials { vec4 materials[]; };
layout(binding = 6) uniform sampler2D picture;
layout(push_constant) uniform Push { uint count; };
layout(location = 0) in vec2 uv;
layout(location = 1) flat in vec4 first;
layout(location = 2) flat in vec4 second;
layout(location = 3) flat in uint material;
layout(location = 0) out vec4 color;

void main()
{
    if (KERNEL == 15) {
        color = uv.x * sqrt(first * second);
    } else if (KERNEL == 16) {
        color = uv.x * sqrt(materials[material]);
    } else if (KERNEL == 17) {
        color = uv.x * sqrt(first);
    } else if (KERNEL == 18) {
        color = texture(picture, uv) * uv.y;
        if (count > 1)
            color += texture(picture, uv + 1);
        if (count > 2)
            color += texture(picture, uv + 2);
    }
}
