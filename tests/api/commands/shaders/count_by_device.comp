#version 450
#extension GL_EXT_device_group : require

layout(binding = 0) buffer Words { uint words[]; };
layout(push_constant) uniform Push { uint amount; };

void main()
{
    words[gl_DeviceIndex] += amount;
}
