#version 450
#extension GL_EXT_shader_image_load_formatted : require

/* Reads each image by its declared format into one layer, and with no format into the next. */
layout(local_size_x_id = 0, local_size_y_id = 1) in;
layout(push_constant) uniform Place { ivec2 shift, stride; };
layout(binding = 0, rgba32f) writeonly uniform image2DArray results;

#define SOURCE(place, format, type)                                     \
    layout(binding = place, format) readonly uniform type format##_##type; \
    layout(binding = place) readonly uniform type any_##format##_##type;

SOURCE(1, rgba8, image2D)
SOURCE(2, rgba16f, image2D)
SOURCE(3, rgba32f, image2D)
SOURCE(4, r8, image2D)
SOURCE(5, r16f, image2D)
SOURCE(6, r32f, image2D)
SOURCE(7, rgb10_a2, image2D)
SOURCE(8, rgba16, image2D)
SOURCE(9, rg16f, image2DArray)
SOURCE(10, rg8, image3D)

#define READ(place, name, at)                                                \
    imageStore(results, ivec3(pixel, 2 * place - 2), imageLoad(name, at)); \
    imageStore(results, ivec3(pixel, 2 * place - 1), imageLoad(any_##name, at))

void main()
{
    ivec2 pixel = ivec2(gl_GlobalInvocationID.xy), plane = pixel * stride + shift;
    ivec3 volume = ivec3(plane, (pixel.x + pixel.y) % 5 - 1);

    if ((pixel.x + 3 * pixel.y) % 7 == 0)
        return;
    READ(1, rgba8_image2D, plane);
    READ(2, rgba16f_image2D, plane);
    READ(3, rgba32f_image2D, plane);
    READ(4, r8_image2D, plane);
    READ(5, r16f_image2D, plane);
    READ(6, r32f_image2D, plane);
    READ(7, rgb10_a2_image2D, plane);
    READ(8, rgba16_image2D, plane);
    READ(9, rg16f_image2DArray, volume);
    READ(10, rg8_image3D, volume);
}
