/* Blits and resolves: choosing the quickest way that gives the right texels. */
#include <stdlib.h>

#include "transfer/resample.h"
#include "transfer/transfer.h"

/* Resampling one texel takes about as long as copying this many bytes. */
#define TEXEL_COST 32

static struct sc_axis_mapping map_axis(int32_t source_start, int32_t source_end, int32_t start,
                                       int32_t end)
{
    return (struct sc_axis_mapping){
        .origin = (float)source_start,
        .start = (float)start,
        .scale = start == end ? 0.0f : (float)(source_end - source_start) / (float)(end - start),
    };
}

/* Sets everything but the sampler and the resolve mode, and gives the rows to write. */
static struct sc_rows prepare(struct sc_resampling *job, const struct sc_surface_blit *blit)
{
    const VkOffset3D *from = blit->source_corners, *to = blit->destination_corners;

    job->axes[0] = map_axis(from[0].x, from[1].x, to[0].x, to[1].x);
    job->axes[1] = map_axis(from[0].y, from[1].y, to[0].y, to[1].y);
    job->axes[2] = map_axis(from[0].z, from[1].z, to[0].z, to[1].z);
    job->columns = (struct sc_span){SC_MIN(to[0].x, to[1].x), SC_MAX(to[0].x, to[1].x)};
    job->first_slice = SC_MIN(to[0].z, to[1].z);
    sc_view_init_surface(&job->source, &blit->source,
                         blit->source_is_3d && job->axes[2].scale != 1.0f);
    sc_view_init_surface(&job->destination, &blit->destination, false);
    return (struct sc_rows){
        .pictures = abs(to[1].z - to[0].z),
        .top = SC_MIN(to[0].y, to[1].y),
        .bottom = SC_MAX(to[0].y, to[1].y),
        .row_cost = (uint64_t)(job->columns.end - job->columns.start) * TEXEL_COST,
    };
}

static bool covers(const struct sc_surface *surface, const VkOffset3D corners[2])
{
    return corners[0].x == 0 && corners[0].y == 0 && corners[0].z < corners[1].z &&
           (uint32_t)corners[1].x == surface->width && (uint32_t)corners[1].y == surface->height;
}

/* True if whole surfaces of one format shrink by `factor`, and their bytes can be averaged. */
static bool shrinks_bytes(const struct sc_resampling *job, const struct sc_surface_blit *blit,
                          float factor)
{
    const struct sc_format *format = job->source.format;

    return !job->source.is_sparse && !job->destination.is_sparse &&
           format == job->destination.format && format->numeric == SC_UNORM &&
           format->block_bytes == 4 && format->channels[0].bits == 8 &&
           covers(&blit->source, blit->source_corners) &&
           covers(&blit->destination, blit->destination_corners) && job->axes[0].scale == factor &&
           job->axes[1].scale == factor && job->axes[2].scale == 1.0f;
}

/* False unless the blit neither scales, flips nor converts. */
static bool is_copy(const struct sc_surface_blit *blit, struct sc_surface_copy *copy)
{
    const VkOffset3D *from = blit->source_corners, *to = blit->destination_corners;
    VkOffset3D size = {to[1].x - to[0].x, to[1].y - to[0].y, to[1].z - to[0].z};

    *copy = (struct sc_surface_copy){
        blit->source, blit->destination, from[0], to[0], {size.x, size.y, size.z}};
    return blit->source.format == blit->destination.format && size.x > 0 && size.y > 0 &&
           size.z > 0 && from[1].x - from[0].x == size.x && from[1].y - from[0].y == size.y &&
           from[1].z - from[0].z == size.z;
}

/* Texels that are only moved keep their bits as integers, which is also quicker. */
static void move_as_integers(struct sc_surface_blit *blit)
{
    static const VkFormat by_size[SC_MAX_TEXEL_BYTES + 1] = {
        [1] = VK_FORMAT_R8_UINT,         [2] = VK_FORMAT_R16_UINT,
        [3] = VK_FORMAT_R8G8B8_UINT,     [4] = VK_FORMAT_R32_UINT,
        [6] = VK_FORMAT_R16G16B16_UINT,  [8] = VK_FORMAT_R32G32_UINT,
        [12] = VK_FORMAT_R32G32B32_UINT, [16] = VK_FORMAT_R32G32B32A32_UINT,
    };

    blit->source.format = blit->destination.format = by_size[blit->source.block_bytes];
}

void sc_blit_surface(struct sc_thread_pool *pool, const struct sc_surface_blit *blit)
{
    static const VkSamplerCreateInfo linear = {
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .unnormalizedCoordinates = VK_TRUE,
    };
    struct sc_surface_blit wanted = *blit;
    struct sc_surface_copy copy;
    struct sc_resampling job;

    if (is_copy(blit, &copy)) {
        sc_copy_surface(pool, &copy);
        return;
    }
    if (blit->filter == VK_FILTER_NEAREST && blit->source.format == blit->destination.format)
        move_as_integers(&wanted);

    struct sc_rows rows = prepare(&job, &wanted);
    sc_band_function *function = SC_ISA_PICK(sc_resample_nearest);

    if (blit->filter != VK_FILTER_NEAREST) {
        sc_sampler_init(&job.sampler, &linear);
        function = shrinks_bytes(&job, blit, 2.0f) ? SC_ISA_PICK(sc_halve_bytes)
                                                   : SC_ISA_PICK(sc_resample_linear);
    }
    sc_run_bands(pool, rows, function, &job);
}

static VkOffset3D far_corner(VkOffset3D offset, VkExtent3D extent)
{
    return (VkOffset3D){offset.x + (int32_t)extent.width, offset.y + (int32_t)extent.height,
                        offset.z + (int32_t)extent.depth};
}

void sc_resolve_surface(struct sc_thread_pool *pool, const struct sc_surface_copy *resolve,
                        VkResolveModeFlagBits mode)
{
    bool integer = sc_format_is_integer(sc_format_get(resolve->source.format));

    if (mode == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT ||
        (mode == VK_RESOLVE_MODE_AVERAGE_BIT && integer)) {
        /* A copy takes as many samples as its destination has. */
        sc_copy_surface(pool, resolve);
        return;
    }

    struct sc_surface_blit blit = {
        .source = resolve->source,
        .destination = resolve->destination,
        .source_corners = {resolve->source_offset,
                           far_corner(resolve->source_offset, resolve->extent)},
        .destination_corners = {resolve->destination_offset,
                                far_corner(resolve->destination_offset, resolve->extent)},
    };
    struct sc_resampling job;
    struct sc_rows rows = prepare(&job, &blit);
    bool bytes = mode == VK_RESOLVE_MODE_AVERAGE_BIT && shrinks_bytes(&job, &blit, 1.0f);

    job.resolve_mode = mode;
    sc_run_bands(pool, rows,
                 bytes ? SC_ISA_PICK(sc_average_bytes) : SC_ISA_PICK(sc_resample_resolve), &job);
}
