/* Averages eight samples that share no texels. The including shader says how one is taken. */
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

vec4 tap(vec2 place, int index);

/* Written out, so that the figure does not depend on whether a driver unrolls loops. */
void main()
{
    color = (tap(uv + vec2(0.0113, 0.0271), 0) + tap(uv + vec2(0.1931, -0.0617), 1) +
             tap(uv + vec2(-0.1409, 0.1523), 2) + tap(uv + vec2(0.0719, -0.2039), 3) +
             tap(uv + vec2(-0.2111, -0.0307), 4) + tap(uv + vec2(0.1327, 0.1811), 5) +
             tap(uv + vec2(-0.0823, -0.1291), 6) + tap(uv + vec2(-0.0433, 0.0977), 7)) / 8;
}
