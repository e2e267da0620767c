#version 460
#extension GL_EXT_fragment_shading_rate : require

layout(location = 0) in vec4 value;
layout(location = 0) out vec4 color;
layout(binding = 0) buffer Counter { uint invocations; };

void main()
{
    atomicAdd(invocations, 1);
    color = vec4(value.x, gl_FragCoord.y, dFdx(value.x) * dFdy(gl_FragCoord.y), gl_ShadingRateEXT);
    if (gl_FragCoord.x > 40 && gl_FragCoord.x < 44)
        discard;
}
