#version 450
#extension GL_EXT_debug_printf : require

layout(local_size_x = 4) in;

void main()
{
    int i = int(gl_GlobalInvocationID.x);

    if (i % 2 == 1)
        debugPrintfEXT("%d is 0x%x: %.1v2f, 100%% %s\n", -i, -i, vec2(i, 0.5));
}
