#version 450
#extension GL_EXT_demote_to_helper_invocation : require

// Demotes the first ten columns, in a function that is too large to inline at each call.
layout(location = 0) out vec4 color;

#define FOUR(x) x x x x

float approach_one(float x)
{
    if (gl_FragCoord.x < 10)
        demote;
    FOUR(FOUR(FOUR(FOUR(x = x * 0.5 + 0.5;))))
    return x;
}

void main()
{
    float x = 1;

    FOUR(FOUR(x = approach_one(x); x = approach_one(x);))
    color = vec4(x);
}
