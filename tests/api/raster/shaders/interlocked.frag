#version 460
#extension GL_ARB_fragment_shader_interlock : require

// Counts, for each pixel, the invocations and those that came after one of a later primitive.
layout(pixel_interlock_ordered) in;
layout(location = 0) sample in vec4 value;
layout(binding = 0) coherent buffer Pixels { uvec4 pixels[]; };

void main()
{
    uint at = uint(gl_FragCoord.y) * 128 + uint(gl_FragCoord.x), primitive = uint(value.x);

    beginInvocationInterlockARB();
    pixels[at] = uvec4(pixels[at].x + 1, pixels[at].y + uint(primitive < pixels[at].z), primitive, 0);
    endInvocationInterlockARB();
}
