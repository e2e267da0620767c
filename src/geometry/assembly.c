#include "geometry/assembly.h"

#include "base/vector.h"

#define MAX_ADJACENT_CORNERS 6

/* Indices are read in bursts too short for the processor to learn to run ahead of them. */
#define INDEX_PREFETCH_BYTES 2048

/* A batch whose indices span at most this many finds those it has seen in a plain array. */
#define MAX_CLOSE_RANGE 16384

/*
 * Entries in the hash table that other batches use. It has one candidate for each index, so a
 * collision shades a vertex twice: being large makes that rare.
 */
#define SEEN_TABLE_SIZE 4096

/* Primitive i has the `size` vertices from i * step on, unless strip_corners says otherwise. */
struct topology {
    uint32_t size, step;
    /* The corners that are not mere neighbours: how many, the first, and the step between them. */
    uint32_t main_count, main_first, main_step;
};

static const struct topology topologies[] = {
    [VK_PRIMITIVE_TOPOLOGY_POINT_LIST] = {1, 1, 1, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_LIST] = {2, 2, 2, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP] = {2, 1, 2, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST] = {3, 3, 3, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP] = {3, 1, 3, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN] = {3, 1, 3, 0, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY] = {4, 4, 2, 1, 1},
    [VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY] = {4, 1, 2, 1, 1},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST_WITH_ADJACENCY] = {6, 6, 3, 0, 2},
    [VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY] = {6, 2, 3, 0, 2},
};

SC_INLINE struct topology topology_of(const struct sc_queued_draw *draw)
{
    if (draw->state->topology >= SC_COUNT(topologies)) {
        uint32_t size = draw->state->patch_control_points;

        return (struct topology){size, size, size, 0, 1};
    }

    struct topology topology = topologies[draw->state->topology];
    if (draw->linkage->shaders[SC_STAGE_GEOMETRY])
        return (struct topology){topology.size, topology.step, topology.size, 0, 1};
    return topology;
}

uint32_t sc_assembled_corners(const struct sc_queued_draw *draw)
{
    return topology_of(draw).main_count;
}

struct sc_primitive_span sc_primitive_span(const struct sc_queued_draw *draw)
{
    struct topology topology = topology_of(draw);

    return (struct sc_primitive_span){topology.size, topology.step};
}

/* `position` counts from the draw's first index. A draw without indices has 0, 1, 2 and so on. */
SC_INLINE uint32_t read_index(const struct sc_draw *draw, uint64_t position)
{
    uint64_t offset = (draw->first + position) * draw->index_size;
    uint32_t wide;
    uint16_t narrow;

    if (!draw->index_size)
        return position;
    if (offset + draw->index_size > draw->indices.size)
        return 0;
    switch (draw->index_size) {
    case sizeof(wide):
        memcpy(&wide, draw->indices.address + offset, sizeof(wide));
        return wide;
    case sizeof(narrow):
        memcpy(&narrow, draw->indices.address + offset, sizeof(narrow));
        return narrow;
    default:
        return draw->indices.address[offset];
    }
}

static sc_u32x16 read_last_indices(const struct sc_draw *draw, uint64_t position)
{
    sc_u32x16 indices = 0;

    for (uint32_t lane = 0; lane < SC_LANES && position + lane < draw->count; lane++)
        indices[lane] = read_index(draw, position + lane);
    return indices;
}

/* Lanes past the end of the draw hold any value. */
SC_INLINE sc_u32x16 read_indices(const struct sc_draw *draw, uint64_t position)
{
    uint64_t offset = (draw->first + position) * draw->index_size;
    sc_u16x16 narrow;
    sc_u8x16 bytes;

    if (!draw->index_size)
        return (sc_u32x16)SC_LANE_INDEX + (uint32_t)position;
    if (SC_UNLIKELY(offset + SC_LANES * draw->index_size > draw->indices.size))
        return read_last_indices(draw, position);

    __builtin_prefetch(
        (const void *)((uintptr_t)draw->indices.address + offset + INDEX_PREFETCH_BYTES));
    switch (draw->index_size) {
    case sizeof(uint32_t):
        return sc_load(draw->indices.address + offset);
    case sizeof(uint16_t):
        memcpy(&narrow, draw->indices.address + offset, sizeof(narrow));
        return SC_CONVERT(narrow, sc_u32x16);
    default:
        memcpy(&bytes, draw->indices.address + offset, sizeof(bytes));
        return SC_CONVERT(bytes, sc_u32x16);
    }
}

/* The position of the first restart from `position` on, or `end` if there is none before it. */
static uint64_t find_restart(const struct sc_draw *draw, uint64_t position, uint64_t end)
{
    uint32_t restart = draw->restart_index;

    for (; position < end; position += SC_LANES) {
        sc_lane_mask found = sc_mask_of(read_indices(draw, position) == restart);

        if (found)
            return SC_MIN(position + __builtin_ctz(found), end);
    }
    return end;
}

/* Consecutive primitives of one strip. */
struct run {
    uint64_t strip_start;
    uint32_t first, count;
    bool ends_strip;
};

/* Takes at most `wanted` primitives from the strip at `cursor`, which is inside the draw. */
SC_INLINE struct run take_run(const struct sc_queued_draw *draw, const struct topology *topology,
                              struct sc_assembly_cursor *cursor, uint32_t wanted)
{
    uint64_t start = cursor->strip_start + (uint64_t)cursor->in_strip * topology->step;
    /* Looking one primitive further tells whether the strip goes on. */
    uint64_t end = SC_MIN(start + (uint64_t)wanted * topology->step + topology->size,
                          (uint64_t)draw->parameters.count);

    if (draw->state->primitive_restart && draw->parameters.index_size)
        end = find_restart(&draw->parameters, start, end);

    uint32_t found =
        sc_primitives_in((struct sc_primitive_span){topology->size, topology->step}, end - start);
    struct run run = {cursor->strip_start, cursor->in_strip, SC_MIN(found, wanted),
                      found <= wanted};

    cursor->primitive_id += run.count;
    cursor->in_strip = run.ends_strip ? 0 : cursor->in_strip + run.count;
    if (run.ends_strip)
        cursor->strip_start = end + 1;
    return run;
}

uint32_t sc_skip_primitives(const struct sc_queued_draw *draw, struct sc_assembly_cursor *cursor,
                            uint32_t count)
{
    struct topology topology = topology_of(draw);
    uint32_t skipped = 0;

    while (skipped < count && cursor->strip_start < draw->parameters.count)
        skipped += take_run(draw, &topology, cursor, count - skipped).count;
    return skipped;
}

/* The places in its strip of all the vertices of primitive `i`. */
SC_INLINE void strip_corners(const struct sc_primitive_state *state,
                             const struct topology *topology, uint32_t i, bool is_last,
                             uint32_t corners[MAX_ADJACENT_CORNERS])
{
    uint32_t first = i * topology->step, rotation = 0;
    uint32_t places[MAX_ADJACENT_CORNERS] = {first,     first + 1, first + 2,
                                             first + 3, first + 4, first + 5};
    bool odd = i & 1;

    if (state->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP) {
        places[1] = first + 1 + odd;
        places[2] = first + 2 - odd;
        rotation = odd;
    } else if (state->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN) {
        places[0] = first + 1;
        places[1] = first + 2;
        places[2] = 0;
        rotation = 1;
    } else if (state->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP_WITH_ADJACENCY) {
        uint32_t behind = i ? first - 2 : first + 1, beside = first + 3;

        places[1] = odd ? beside : behind;
        places[2] = odd ? first + 4 : first + 2;
        places[3] = is_last ? first + 5 : first + 6;
        places[4] = odd ? first + 2 : first + 4;
        places[5] = odd ? behind : beside;
        rotation = odd ? 2 : 0;
    }

    /* The specification's order has the provoking vertex of the "first" mode in front. */
    if (!state->provoking_last)
        rotation = 0;
    for (uint32_t corner = 0; corner < topology->size; corner++)
        corners[corner] =
            places[corner >= rotation ? corner - rotation : corner + topology->size - rotation];
}

/* Writes the index at each corner of a run, and returns the end of them. */
static uint32_t *read_run(const struct sc_queued_draw *draw, const struct topology *topology,
                          const struct run *run, uint32_t *indices)
{
    const struct sc_draw parameters = draw->parameters;

    if (topology->step == topology->main_count && topology->size == topology->main_count) {
        uint64_t start = run->strip_start + (uint64_t)run->first * topology->step;
        uint32_t count = run->count * topology->size;

        for (uint32_t i = 0; i < count; i += SC_LANES)
            sc_store(&indices[i], read_indices(&parameters, start + i));
        return indices + count;
    }

    for (uint32_t i = 0; i < run->count; i++) {
        uint32_t corners[MAX_ADJACENT_CORNERS];

        strip_corners(draw->state, topology, run->first + i, run->ends_strip && i + 1 == run->count,
                      corners);
        for (uint32_t c = 0; c < topology->main_count; c++)
            *indices++ = read_index(&parameters,
                                    run->strip_start +
                                        corners[topology->main_first + c * topology->main_step]);
    }
    return indices;
}

/*
 * Both of these replace each index with the place of its vertex, and list the distinct vertices.
 * This one takes indices from `lowest` on and fewer than `range` above it. No step of it waits for
 * the one before, which makes it three times as fast as hashing.
 */
static void share_close_vertices(struct sc_assembly *assembly, uint32_t corner_count,
                                 uint32_t lowest, uint32_t range)
{
    uint32_t *corners = assembly->corners, *vertices = assembly->vertex_indices;
    uint16_t places[MAX_CLOSE_RANGE];
    bool is_used[MAX_CLOSE_RANGE];
    uint32_t count = 0;

    memset(is_used, 0, sc_align_up(range, SC_LANES));
    for (uint32_t i = 0; i < corner_count; i += SC_LANES)
        sc_store(&corners[i], sc_load(&corners[i]) - lowest);
#pragma unroll 4
    for (uint32_t i = 0; i < corner_count; i++)
        is_used[corners[i]] = true;

    for (uint32_t first = 0; first < range; first += SC_LANES) {
        sc_u8x16 marks;

        memcpy(&marks, &is_used[first], sizeof(marks));

        sc_lane_mask used = sc_mask_of(SC_CONVERT(marks, sc_i32x16) != 0);
        if (used & (used + 1)) {
            SC_FOR_EACH_BIT (lane, used) {
                places[first + lane] = count;
                vertices[count++] = lowest + first + lane;
            }
        } else {
            sc_u16x16 next_places = SC_CONVERT(SC_LANE_INDEX, sc_u16x16) + (uint16_t)count;

            memcpy(&places[first], &next_places, sizeof(next_places));
            sc_store(&vertices[count], (sc_u32x16)SC_LANE_INDEX + (lowest + first));
            count += __builtin_popcount(used);
        }
    }

    assembly->vertex_count = count;
    if (count == range)
        return;
#pragma clang loop vectorize(disable) unroll_count(4)
    for (uint32_t i = 0; i < corner_count; i++)
        corners[i] = places[corners[i]];
}

static void share_scattered_vertices(struct sc_assembly *assembly, uint32_t corner_count)
{
    uint32_t *corners = assembly->corners, *vertices = assembly->vertex_indices;
    uint16_t seen[SEEN_TABLE_SIZE];
    uint32_t count = 0;

    /* A small draw clears only a small table. */
    uint32_t size = SC_LANES * 4;
    while (size < SEEN_TABLE_SIZE && size < corner_count * 4)
        size *= 2;
    memset(seen, 0, size * sizeof(seen[0]));

    /* Entries that were never set name vertex 0, so that must exist. */
    vertices[count++] = corners[0];
    for (uint32_t i = 0; i < corner_count; i++) {
        uint32_t index = corners[i];
        uint16_t *entry = &seen[index & (size - 1)];
        uint32_t place = *entry;
        bool is_new = vertices[place] != index;

        vertices[count] = index;
        place = __builtin_unpredictable(is_new) ? count : place;
        count += is_new;
        *entry = place;
        corners[i] = place;
    }
    assembly->vertex_count = count;
}

static void share_vertices(struct sc_assembly *assembly, uint32_t corner_count)
{
    const uint32_t *corners = assembly->corners;
    sc_u32x16 low = corners[0], high = corners[0];

    sc_store(&assembly->corners[corner_count], low);
    for (uint32_t i = 0; i < corner_count; i += SC_LANES) {
        low = SC_VECTOR_MIN(low, sc_load(&corners[i]));
        high = SC_VECTOR_MAX(high, sc_load(&corners[i]));
    }

    uint32_t lowest = __builtin_reduce_min(low), spread = __builtin_reduce_max(high) - lowest;
    if (spread < SC_MIN(MAX_CLOSE_RANGE, corner_count * SC_LANES))
        share_close_vertices(assembly, corner_count, lowest, spread + 1);
    else
        share_scattered_vertices(assembly, corner_count);
}

/* For a list without indices, where every corner is a vertex of its own. */
static void keep_vertices(struct sc_assembly *assembly, uint32_t corner_count)
{
    for (uint32_t i = 0; i < corner_count; i += SC_LANES) {
        sc_store(&assembly->vertex_indices[i], sc_load(&assembly->corners[i]));
        sc_store(&assembly->corners[i], (sc_u32x16)SC_LANE_INDEX + i);
    }
    assembly->vertex_count = corner_count;
}

void sc_assemble(const struct sc_queued_draw *draw, struct sc_assembly_cursor cursor,
                 uint32_t count, struct sc_assembly *assembly)
{
    const struct sc_draw *parameters = &draw->parameters;
    struct topology topology = topology_of(draw);
    uint32_t *end = assembly->corners;
    uint32_t done = 0;

    while (done < count && cursor.strip_start < parameters->count) {
        struct run run = take_run(draw, &topology, &cursor, count - done);

        end = read_run(draw, &topology, &run, end);
        for (uint32_t i = 0; assembly->continues && i < run.count; i++)
            assembly->continues[done + i] = run.first + i > 0;
        done += run.count;
    }

    /* Only an application that races with its own draw changes the indices after they were cut. */
    uint32_t corner_count = count * topology.main_count;
    if (done < count)
        memset(end, 0, (assembly->corners + corner_count - end) * sizeof(*end));

    if (parameters->index_size || topology.step < topology.size)
        share_vertices(assembly, corner_count);
    else
        keep_vertices(assembly, corner_count);

    uint32_t offset =
        parameters->index_size ? (uint32_t)parameters->vertex_offset : parameters->first;
    for (uint32_t i = 0; i < assembly->vertex_count; i += SC_LANES)
        sc_store(&assembly->vertex_indices[i], sc_load(&assembly->vertex_indices[i]) + offset);
}
