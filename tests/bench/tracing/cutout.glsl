// Stands for an alpha test: it keeps about half of each triangle.
bool is_solid(vec2 barycentrics)
{
    return fract(2.0 * barycentrics.x) < 0.5;
}
