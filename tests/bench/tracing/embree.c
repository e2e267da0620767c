/*
 * The ray workloads on Embree, which shows what a CPU ray tracer can do. The scenes, the rays and
 * the pictures are those of paths.glsl, and the arguments are those of `scoria-bench run`.
 *
 * Embree is given its best conditions. Ground in one piece is no instance, and the triangle test is
 * the quick one, which is not watertight. Each kind of ray takes the call that was measured to be
 * fastest for it: coherent packets, but single rays for bounces. Streams were no faster.
 */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

/* Debian 12 has version 3, and Debian 13 has version 4. */
#if EMBREE_VERSION == 3
#include <embree3/rtcore.h>
typedef struct RTCIntersectContext Options;
#define init_options rtcInitIntersectContext
#define COHERENT RTC_INTERSECT_CONTEXT_FLAG_COHERENT
#define IN_ORDER(rays, options) options, rays
#else
#include <embree4/rtcore.h>
typedef struct RTCIntersectArguments Options; /* Those of rtcOccluded8 have the same layout. */
#define init_options rtcInitIntersectArguments
#define COHERENT RTC_RAY_QUERY_FLAG_COHERENT
#define IN_ORDER(rays, options) rays, options
#endif

#include "bench/timing.h"
#include "bench/tracing/ground.h"

#define FAR 8.0f

/* A tile is one packet. */
enum { TILE_WIDTH = 4, TILE_HEIGHT = 2, LANES = TILE_WIDTH * TILE_HEIGHT, BAND_HEIGHT = 4 };

typedef float floats __attribute__((ext_vector_type(LANES)));
typedef int32_t integers __attribute__((ext_vector_type(LANES)));
typedef uint32_t words __attribute__((ext_vector_type(LANES)));

#define CONVERT(vector, type) __builtin_convertvector(vector, type)
#define ROW(array) (*(floats *)(array))

struct tracer {
    enum second_ray second_ray;
    enum ground ground;
    RTCDevice device;
    RTCGeometry hills;
    RTCScene patch, scene;
    _Atomic uint32_t next_band;
    uint32_t pixels[TRACED_HEIGHT][TRACED_WIDTH];
};

struct rays {
    floats origin[3], direction[3];
    integers is_live;
};

static void fail(void *context __attribute__((unused)), enum RTCError code, const char *message)
{
    fprintf(stderr, "Embree gave error %d: %s\n", code, message);
    exit(1);
}

static void cut_out(const struct RTCFilterFunctionNArguments *arguments)
{
    const float *first_weights = (const float *)arguments->hit + (size_t)3 * arguments->N;

    for (uint32_t i = 0; i < arguments->N; i++) {
        float doubled = 2 * first_weights[i];

        arguments->valid[i] = doubled - floorf(doubled) < 0.5f ? arguments->valid[i] : 0;
    }
}

static void create_hills(struct tracer *tracer, uint32_t scale)
{
    uint32_t cells = count_cells(tracer->ground, scale);
    size_t count = count_corners(cells);
    RTCGeometry hills = rtcNewGeometry(tracer->device, RTC_GEOMETRY_TYPE_TRIANGLE);
    uint32_t *indices = rtcSetNewGeometryBuffer(hills, RTC_BUFFER_TYPE_INDEX, 0, RTC_FORMAT_UINT3,
                                                sizeof(uint32_t[3]), count / 3);

    write_hills(rtcSetNewGeometryBuffer(hills, RTC_BUFFER_TYPE_VERTEX, 0, RTC_FORMAT_FLOAT3,
                                        sizeof(float[3]), count),
                cells);
    for (size_t i = 0; i < count; i++)
        indices[i] = i;
    if (tracer->ground == CUT_OUT)
        rtcSetGeometryIntersectFilterFunction(hills, cut_out);
    tracer->hills = hills;
    tracer->scene = tracer->patch = rtcNewScene(tracer->device);
    rtcAttachGeometry(tracer->patch, hills);
}

/* Committing the geometry again makes the scene stale. */
static void build_hills(void *context)
{
    const struct tracer *tracer = context;

    rtcCommitGeometry(tracer->hills);
    rtcCommitScene(tracer->patch);
}

static void create_instances(struct tracer *tracer)
{
    tracer->scene = rtcNewScene(tracer->device);
    for (uint32_t i = 0; i < count_patches(INSTANCED); i++) {
        RTCGeometry instance = rtcNewGeometry(tracer->device, RTC_GEOMETRY_TYPE_INSTANCE);
        float matrix[3][4];

        place_patch(INSTANCED, i, matrix);
        rtcSetGeometryInstancedScene(instance, tracer->patch);
        rtcSetGeometryTransform(instance, 0, RTC_FORMAT_FLOAT3X4_ROW_MAJOR, matrix);
        rtcCommitGeometry(instance);
        rtcAttachGeometry(tracer->scene, instance);
    }
    rtcCommitScene(tracer->scene);
}

/* The distances to the hits, or FAR. A shadow ray's is only below FAR if it hits. */
static floats trace(const struct tracer *tracer, enum second_ray kind, const struct rays *rays)
{
    const int *valid = (const int *)&rays->is_live;
    struct RTCRayHit8 packet;
    Options options;

    ROW(packet.ray.org_x) = rays->origin[0];
    ROW(packet.ray.org_y) = rays->origin[1];
    ROW(packet.ray.org_z) = rays->origin[2];
    ROW(packet.ray.dir_x) = rays->direction[0];
    ROW(packet.ray.dir_y) = rays->direction[1];
    ROW(packet.ray.dir_z) = rays->direction[2];
    ROW(packet.ray.tnear) = ROW(packet.ray.time) = ROW(packet.ray.flags) = 0;
    ROW(packet.ray.tfar) = FAR;
    ROW(packet.ray.mask) = ROW(packet.hit.geomID) = ROW(packet.hit.instID) = (floats)(words)~0u;
    init_options(&options);
    options.flags = COHERENT;
    if (kind == SHADOW)
        rtcOccluded8(valid, tracer->scene, IN_ORDER(&packet.ray, (void *)&options));
    else
        rtcIntersect8(valid, tracer->scene, IN_ORDER(&packet, &options));
    return ROW(packet.ray.tfar);
}

/* The same, but one ray at a time. */
static floats trace_alone(const struct tracer *tracer, const struct rays *rays)
{
    const floats *origin = rays->origin, *direction = rays->direction;
    floats distances = FAR;
    Options options;

    init_options(&options);
    for (int i = 0; i < LANES; i++) {
        struct RTCRayHit ray = {{origin[0][i], origin[1][i], origin[2][i], 0, direction[0][i],
                                 direction[1][i], direction[2][i], 0, FAR, ~0u},
                                {.geomID = RTC_INVALID_GEOMETRY_ID}};

        if (rays->is_live[i])
            rtcIntersect1(tracer->scene, IN_ORDER(&ray, &options));
        distances[i] = ray.ray.tfar;
    }
    return distances;
}

static void scatter(struct rays *rays, words x, words y)
{
    static const uint32_t factors[3] = {747796405u, 2891336453u, 277803737u};

    for (int axis = 0; axis < 3; axis++) {
        words bits = (x * 73856093u ^ y * 19349663u) * factors[axis];
        floats random = CONVERT((integers)((bits ^ bits >> 15) * 2246822519u >> 16), floats);

        rays->direction[axis] = axis == 1 ? random / 65536 + 0.01f : random / 32768 - 1;
    }
}

static floats light_at(const struct tracer *tracer, struct rays rays, floats t, words x, words y)
{
    for (int axis = 0; axis < 3; axis++)
        rays.origin[axis] += rays.direction[axis] * (t - 0.001f);
    rays.is_live = t < FAR;
    if (!__builtin_reduce_or(rays.is_live))
        return 1;
    if (tracer->second_ray == BOUNCE) {
        scatter(&rays, x, y);
        return __builtin_elementwise_min(0.5f + trace_alone(tracer, &rays), (floats)1);
    }
    rays.direction[0] = 0.8f;
    rays.direction[1] = 0.4f;
    rays.direction[2] = 0.3f;
    return trace(tracer, SHADOW, &rays) < FAR ? (floats)0.4f : (floats)1;
}

static words to_bytes(floats values)
{
    values = __builtin_elementwise_min(__builtin_elementwise_max(values, (floats)0), (floats)1);
    return (words)CONVERT(values * 255 + 0.5f, integers);
}

static void shade_tile(struct tracer *tracer, uint32_t left, uint32_t top)
{
    const words lanes = {0, 1, 2, 3, 4, 5, 6, 7};
    words x = left + lanes % (uint32_t)TILE_WIDTH, y = top + lanes / (uint32_t)TILE_WIDTH;
    floats across = (CONVERT((integers)x, floats) + 0.5f) / (float)TRACED_WIDTH - 0.5f,
           down = (CONVERT((integers)y, floats) + 0.5f) / (float)TRACED_HEIGHT - 0.5f;
    struct rays rays = {{0, 0.6f, -1.1f}, {1.3f * across, -0.6f - 0.7f * down, 1}, -1};
    floats t = trace(tracer, PRIMARY, &rays);
    floats light = tracer->second_ray == PRIMARY ? 1 : light_at(tracer, rays, t, x, y);
    words pixels = to_bytes(0.5f * t * light) | to_bytes((1 - 0.3f * t) * light) << 8 |
                   to_bytes(0.5f * light) << 16 | 0xff000000u;

    for (size_t row = 0; row < TILE_HEIGHT; row++)
        memcpy(&tracer->pixels[top + row][left], (const uint32_t *)&pixels + row * TILE_WIDTH,
               sizeof(uint32_t[TILE_WIDTH]));
}

static void shade_bands(void *context, uint32_t part __attribute__((unused)),
                        uint32_t parts __attribute__((unused)))
{
    struct tracer *tracer = context;

    _Static_assert(TRACED_HEIGHT % BAND_HEIGHT == 0 && TRACED_WIDTH % TILE_WIDTH == 0,
                   "whole tiles");
    for (uint32_t top; (top = tracer->next_band++ * BAND_HEIGHT) < TRACED_HEIGHT;) {
        for (uint32_t left = 0; left < TRACED_WIDTH; left += TILE_WIDTH) {
            for (uint32_t row = 0; row < BAND_HEIGHT; row += TILE_HEIGHT)
                shade_tile(tracer, left, top + row);
        }
    }
}

static void shade_frame(void *context)
{
    struct tracer *tracer = context;

    tracer->next_band = 0;
    crew_run(shade_bands, tracer);
}

static bool choose_workload(struct tracer *tracer, const char *name)
{
#define NAMES(name, description, ...) {name "_query", __VA_ARGS__}, {name "_pipeline", __VA_ARGS__},
    static const struct {
        const char *name;
        enum second_ray second_ray;
        enum ground ground;
    } workloads[] = {{"build", PRIMARY, WHOLE}, TRACINGS(NAMES)};

    for (size_t i = 0; i < sizeof(workloads) / sizeof(workloads[0]); i++) {
        tracer->second_ray = workloads[i].second_ray;
        tracer->ground = workloads[i].ground;
        if (strcmp(workloads[i].name, name) == 0)
            return true;
    }
    return false;
}

static bool save_picture(const struct tracer *tracer, const char *path)
{
    FILE *file = fopen(path, "wb");
    bool written = file && fwrite(tracer->pixels, sizeof(tracer->pixels), 1, file) == 1;

    if (file && fclose(file) == 0 && written)
        return true;
    perror(path);
    return false;
}

int main(int count, char **arguments)
{
    static struct tracer tracer;
    long scale = count == 6 ? strtol(arguments[5], NULL, 10) : 0;
    char settings[32];

    if (scale <= 0 || strcmp(arguments[1], "run") != 0 || !choose_workload(&tracer, arguments[2])) {
        fputs("Usage: embree-bench run RAY_WORKLOAD SECONDS OUTPUT SCALE\n", stderr);
        return 2;
    }

    bool builds = strcmp(arguments[2], "build") == 0;

    snprintf(settings, sizeof(settings), "threads=%u", crew_size());
    tracer.device = rtcNewDevice(settings);
    if (!tracer.device)
        fail(NULL, rtcGetDeviceError(NULL), "there is no device");
    rtcSetDeviceErrorFunction(tracer.device, fail, NULL);
    create_hills(&tracer, scale);
    if (!builds)
        build_hills(&tracer);
    if (tracer.ground == INSTANCED)
        create_instances(&tracer);
    time_runs(builds ? build_hills : shade_frame, &tracer, strtod(arguments[3], NULL));
    if (builds)
        shade_frame(&tracer);
    return !save_picture(&tracer, arguments[4]);
}
