#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_KHR_shader_subgroup_arithmetic : require

// Everything whose last bit Vulkan leaves to the driver.
layout(local_size_x = 64) in;
layout(binding = 0) writeonly buffer Result { vec4 result[][7]; };
layout(binding = 1) readonly buffer Values { vec4 values[]; };

void main()
{
    uint i = gl_GlobalInvocationID.x;
    vec4 v = values[i];
    float large = v.x * 90, positive = abs(v.y) * 50 + 0.001;

    result[i][0] = vec4(sin(large), cos(large), tan(v.x), atan(v.x, v.y));
    result[i][1] = vec4(asin(v.x), acos(v.y), sinh(v.z), tanh(large));
    result[i][2] = vec4(exp(large - 10), exp2(large), log(positive), pow(positive, v.z * 9));
    result[i][3] = vec4(inversesqrt(positive), v.x / positive, mod(large, positive), fma(v.x, v.y, v.z));
    result[i][4] = vec4(refract(normalize(v.xyz), normalize(v.wzy), 0.7), subgroupAdd(v.w));
    result[i][5] = vec4(f16vec4(v) * f16vec4(v.yzwx) + f16vec4(v.zwxy));
    result[i][6] = vec4(dvec4(v) * dvec4(v.yzwx) / double(positive) + sqrt(double(positive)));
}
