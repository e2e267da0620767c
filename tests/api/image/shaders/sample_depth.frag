#version 460

void main()
{
    gl_FragDepth = float((gl_SampleID + 1) % 4 + 1) / 8;
}
