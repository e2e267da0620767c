#version 450
#extension GL_EXT_buffer_reference : require
/* Writes 1 at the pushed device address. */

layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint value; };
layout(push_constant) uniform Push { Word word; };

void main()
{
    word.value = 1;
}
