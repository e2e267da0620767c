#version 460
#extension GL_ARB_post_depth_coverage : require

layout(early_fragment_tests, post_depth_coverage) in;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(gl_SampleMaskIn[0]);
}
