#version 450
layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, r32ui) volatile uniform uimage3D image;
layout(binding = 1) buffer Seen { uint seen[]; };

void main()
{
    ivec3 at = ivec3(gl_GlobalInvocationID), size = imageSize(image);

    imageStore(image, at, uvec4(5));
    uint before = imageAtomicAdd(image, at, 2);
    seen[(at.z * size.y + at.y) * size.x + at.x] = 100 * before + imageLoad(image, at).x;
}
