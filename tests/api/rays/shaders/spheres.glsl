// Each box is a cube that holds a sphere.
layout(binding = 3) readonly buffer Boxes { float boxes[][6]; };

// The distance at which a ray enters the sphere. It is negative if the ray does not.
float meet_sphere(int box, vec3 origin, vec3 direction)
{
    precise float radius = 0.5 * (boxes[box][3] - boxes[box][0]);
    precise vec3 offset = vec3(boxes[box][0], boxes[box][1], boxes[box][2]) + radius - origin;
    precise float square = dot(direction, direction), middle = dot(offset, direction) / square;
    precise vec3 across = offset - middle * direction;
    precise float room = radius * radius - dot(across, across);

    return room < 0.0 ? -1.0 : middle - sqrt(room / square);
}
