#version 450
/* Each workgroup adds an amount to the word of its own number. */

layout(binding = 0) buffer Words { uint words[]; };
layout(push_constant) uniform Push { uint amount; };

void main()
{
    atomicAdd(words[gl_WorkGroupID.x], amount);
}
