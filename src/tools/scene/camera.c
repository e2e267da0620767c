#include <math.h>

#include "scene/scene.h"

#define NEAR_PLANE 0.5f
#define FAR_PLANE 100.0f

static float dot(scene_vector a, scene_vector b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

scene_vector scene_cross(scene_vector a, scene_vector b)
{
    return a.yzx * b.zxy - a.zxy * b.yzx;
}

scene_vector scene_normalize(scene_vector vector)
{
    return vector / sqrtf(dot(vector, vector));
}

struct scene_camera scene_look_at(scene_vector eye, scene_vector target, float zoom, float aspect)
{
    scene_vector forward = scene_normalize(target - eye);
    scene_vector right = scene_normalize(scene_cross(forward, (scene_vector){0, 1, 0}));
    scene_vector down = scene_cross(forward, right);
    float depth_scale = FAR_PLANE / (FAR_PLANE - NEAR_PLANE);
    scene_vector rows[4] = {right * (zoom / aspect), down * zoom, forward * depth_scale, forward};
    struct scene_camera camera;

    for (int row = 0; row < 4; row++) {
        for (int column = 0; column < 3; column++)
            camera.columns[column][row] = rows[row][column];
        camera.columns[3][row] = -dot(rows[row], eye);
    }
    camera.columns[3][2] -= NEAR_PLANE * depth_scale;
    return camera;
}
