#version 450

// Each instance is a rectangle of whole pixels, with eight values that its fragments take flat.
struct Widget { ivec4 box; vec4 first, second; };
layout(binding = 0) readonly buffer Widgets { Widget widgets[]; };
layout(push_constant) uniform Target { float side; };
layout(location = 0) flat out vec4 first;
layout(location = 1) out vec2 pixel;
layout(location = 2) flat out vec4 second;

void main()
{
    const ivec2 corners[6] = {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {0, 1}, {1, 0}};
    Widget widget = widgets[gl_InstanceIndex];

    first = widget.first;
    second = widget.second;
    pixel = widget.box.xy + widget.box.zw * corners[gl_VertexIndex];
    gl_Position = vec4(pixel / side * 2 - 1, 0, 1);
}
