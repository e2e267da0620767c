#version 460

/* Each invocation emits as many points as its primitive's ID modulo 4, to two streams in turn. */
layout(points, invocations = 2) in;
layout(points, max_vertices = 3) out;

layout(location = 3, stream = 0, xfb_buffer = 0, xfb_stride = 4, xfb_offset = 0) out int even;
layout(location = 4, stream = 1, xfb_buffer = 1, xfb_stride = 4, xfb_offset = 0) out int odd;

void main()
{
    for (int i = 0; i < gl_PrimitiveIDIn % 4; i++) {
        even = odd = gl_PrimitiveIDIn * 100 + gl_InvocationID * 10 + i;
        if (i % 2 == 0)
            EmitStreamVertex(0);
        else
            EmitStreamVertex(1);
    }
}
