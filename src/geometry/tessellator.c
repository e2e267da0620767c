#include "geometry/tessellator.h"

#include <math.h>

#include "base/macros.h"

/* Positions count in these parts of an edge. */
#define UNIT (1 << 20)

/* The least that a fractional level exceeds the last whole step by, so that no points coincide. */
#define MIN_FRACTION 0x1p-8f

#define MAX_SIDE_POINTS (SC_MAX_TESSELLATION_LEVEL + 1)

/* An edge divided into segments. */
struct division {
    uint32_t count;
    int32_t positions[MAX_SIDE_POINTS];
};

/* Points along one side of a ring, from corner to corner. The ring has positive area. */
struct side {
    uint32_t count; /* Segments: one less than the points. */
    uint16_t points[MAX_SIDE_POINTS];
};

struct builder {
    const struct sc_tessellation_mode *mode;
    struct sc_domain_mesh *mesh;
};

/*
 * With fractional spacing: the segment of the first half that grows from nothing, on the way from
 * `count` - 2 segments to `count`. Vulkan leaves the choice open. This is that of GPUs, which
 * spreads the new segments evenly, as the marks of a ruler are.
 */
static uint32_t short_segment(uint32_t count)
{
    uint32_t earlier = count / 2 - 1;

    return earlier ? 2 * (earlier - (1u << (31 - __builtin_clz(earlier)))) + 1 : 0;
}

static struct division divide(SpvExecutionMode spacing, float level)
{
    bool even = spacing == SpvExecutionModeSpacingFractionalEven;
    bool odd = spacing == SpvExecutionModeSpacingFractionalOdd;
    float lowest = even ? 2 : 1, highest = SC_MAX_TESSELLATION_LEVEL - odd;
    struct division division;

    level = level > lowest ? SC_MIN(level, highest) : lowest;

    uint32_t count = (uint32_t)ceilf(level);
    if (even || odd)
        count += count % 2 != odd;
    level = even || odd ? SC_MAX(level, (float)count - 2 + MIN_FRACTION) : (float)count;

    division.count = count;
    for (uint32_t i = 0; i <= count / 2; i++) {
        double position = (double)i / count;

        /* Each point moves in a line, from where it was with two segments fewer. */
        if (level < (float)count) {
            double before = (double)(i - (i > short_segment(count))) / (count - 2);

            position += (before - position) * (count - (double)level) / 2;
        }
        division.positions[i] = (int32_t)lrint(position * UNIT);
        division.positions[count - i] = UNIT - division.positions[i];
    }
    return division;
}

/* An interior exists unless every level is 1, so an inner level of 1 counts as a trifle more. */
static struct division divide_interior(SpvExecutionMode spacing, float level)
{
    if (level > 1)
        return divide(spacing, level);
    if (spacing == SpvExecutionModeSpacingFractionalOdd)
        return (struct division){3, {0, 0, UNIT, UNIT}};
    return (struct division){2, {0, UNIT / 2, UNIT}};
}

static bool all_undivided(SpvExecutionMode spacing, const float *levels, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (levels[i] > 1)
            return false;
    }
    return spacing != SpvExecutionModeSpacingFractionalEven;
}

static uint16_t add_point(const struct builder *builder, const int32_t position[3])
{
    struct sc_domain_mesh *mesh = builder->mesh;

    for (int i = 0; i < 3; i++)
        mesh->coordinates[i][mesh->point_count] = (float)position[i] / UNIT;
    return mesh->point_count++;
}

/* The corners come with positive area. */
static void add_triangle(const struct builder *builder, uint16_t a, uint16_t b, uint16_t c)
{
    struct sc_domain_mesh *mesh = builder->mesh;

    mesh->corners[mesh->corner_count++] = a;
    mesh->corners[mesh->corner_count++] = builder->mode->negative_area ? c : b;
    mesh->corners[mesh->corner_count++] = builder->mode->negative_area ? b : c;
}

/* The corners come with positive area. The diagonal is from the first, or from the second. */
static void add_cell(const struct builder *builder, const uint16_t corners[4], bool from_second)
{
    add_triangle(builder, corners[0], corners[1], corners[2 + from_second]);
    add_triangle(builder, corners[from_second], corners[2], corners[3]);
}

/* Fills the band between a side and the parallel side of the next ring inward. */
static void stitch(const struct builder *builder, const struct side *outer,
                   const struct side *inner)
{
    for (uint32_t i = 0, j = 0; i < outer->count || j < inner->count;) {
        /*
         * Take the segment whose middle comes first. The inner side lacks one at each end. Ties go
         * opposite ways in the two halves, so that their diagonals mirror each other, as on GPUs.
         */
        uint32_t outer_middle = (2 * i + 1) * (inner->count + 2),
                 inner_middle = (2 * j + 3) * outer->count;
        bool outer_wins_tie = 2 * i + 1 > outer->count;

        if (j == inner->count ||
            (i < outer->count && outer_middle < inner_middle + outer_wins_tie)) {
            add_triangle(builder, outer->points[i], outer->points[i + 1], inner->points[j]);
            i++;
        } else {
            add_triangle(builder, outer->points[i], inner->points[j + 1], inner->points[j]);
            j++;
        }
    }
}

/* Ends each side at the start of the next. */
static void close_ring(struct side *sides, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        sides[i].points[sides[i].count] = sides[(i + 1) % count].points[0];
}

/* Side `index` of the triangle that lies `ring` steps inside, from corner `index` to the next. */
static struct side add_triangle_side(const struct builder *builder, const struct division *division,
                                     uint32_t ring, uint32_t index)
{
    struct side side = {.count = division->count - 2 * ring};
    int32_t inset = (division->positions[ring] + 1) / 3;

    for (uint32_t i = 0; i < side.count; i++) {
        int32_t position[3];

        position[(index + 2) % 3] = 2 * inset;
        position[(index + 1) % 3] = i ? division->positions[ring + i] - inset : 2 * inset;
        position[index] = UNIT - position[(index + 1) % 3] - 2 * inset;
        side.points[i] = add_point(builder, position);
    }
    return side;
}

static void tessellate_triangle(const struct builder *builder,
                                const struct sc_tessellation_levels *levels)
{
    SpvExecutionMode spacing = builder->mode->spacing;
    struct division interior = divide_interior(spacing, levels->inner[0]);
    struct side outer[3], inner[3];

    for (uint32_t i = 0; i < 3; i++) {
        struct division edge = divide(spacing, levels->outer[(i + 2) % 3]);

        outer[i] = add_triangle_side(builder, &edge, 0, i);
    }
    close_ring(outer, 3);

    bool is_whole = all_undivided(spacing, levels->outer, 3) && !(levels->inner[0] > 1);
    for (uint32_t ring = 1; !is_whole && 2 * ring <= interior.count; ring++) {
        for (uint32_t i = 0; i < 3; i++)
            inner[i] = add_triangle_side(builder, &interior, ring, i);
        if (!inner[0].count)
            inner[0].points[0] = inner[1].points[0] = inner[2].points[0] =
                add_point(builder, (int32_t[]){UNIT / 3, UNIT / 3, UNIT - UNIT / 3 * 2});
        close_ring(inner, 3);
        for (uint32_t i = 0; i < 3; i++) {
            stitch(builder, &outer[i], &inner[i]);
            outer[i] = inner[i];
        }
    }
    if (outer[0].count)
        add_triangle(builder, outer[0].points[0], outer[1].points[0], outer[2].points[0]);
}

/* The sides of the unit square, in the order that gives it positive area. */
static const struct square_side {
    uint32_t outer_level;
    int32_t start[2], direction[2];
} square_sides[4] = {
    {1, {0, 0}, {1, 0}},
    {2, {1, 0}, {0, 1}},
    {3, {1, 1}, {-1, 0}},
    {0, {0, 1}, {0, -1}},
};

static struct side add_square_side(const struct builder *builder, const struct square_side *where,
                                   const struct division *division)
{
    struct side side = {.count = division->count};

    for (uint32_t i = 0; i < side.count; i++) {
        int32_t position[3] = {0};

        for (int axis = 0; axis < 2; axis++)
            position[axis] =
                where->start[axis] * UNIT + where->direction[axis] * division->positions[i];
        side.points[i] = add_point(builder, position);
    }
    return side;
}

/* Adds the grid inside a quad, and gives its sides. Diagonals point at the centre. */
static void add_grid(const struct builder *builder, const struct division *across,
                     const struct division *down, struct side sides[4])
{
    const int32_t cells[2] = {(int32_t)across->count - 2, (int32_t)down->count - 2};
    int32_t first = (int32_t)builder->mesh->point_count, pitch = cells[0] + 1;

    for (int32_t y = 0; y <= cells[1]; y++) {
        for (int32_t x = 0; x <= cells[0]; x++) {
            uint16_t point = add_point(
                builder, (int32_t[]){across->positions[x + 1], down->positions[y + 1], 0});

            if (x && y)
                add_cell(builder, (uint16_t[]){point - pitch - 1, point - pitch, point, point - 1},
                         (2 * x <= pitch) != (2 * y <= cells[1] + 1));
        }
    }
    for (uint32_t index = 0; index < 4; index++) {
        const struct square_side *where = &square_sides[index];
        int32_t start = first + where->start[1] * cells[1] * pitch + where->start[0] * cells[0];

        sides[index].count = cells[index % 2];
        for (int32_t i = 0; i <= cells[index % 2]; i++)
            sides[index].points[i] =
                start + i * (where->direction[1] * pitch + where->direction[0]);
    }
}

static void tessellate_quad(const struct builder *builder,
                            const struct sc_tessellation_levels *levels)
{
    SpvExecutionMode spacing = builder->mode->spacing;
    struct side outer[4], inner[4];

    for (uint32_t i = 0; i < 4; i++) {
        struct division edge = divide(spacing, levels->outer[square_sides[i].outer_level]);

        outer[i] = add_square_side(builder, &square_sides[i], &edge);
    }
    close_ring(outer, 4);

    if (all_undivided(spacing, levels->outer, 4) && all_undivided(spacing, levels->inner, 2)) {
        add_cell(builder,
                 (uint16_t[]){outer[0].points[0], outer[1].points[0], outer[2].points[0],
                              outer[3].points[0]},
                 false);
        return;
    }

    struct division across = divide_interior(spacing, levels->inner[0]);
    struct division down = divide_interior(spacing, levels->inner[1]);
    add_grid(builder, &across, &down, inner);
    for (uint32_t i = 0; i < 4; i++)
        stitch(builder, &outer[i], &inner[i]);
}

static void tessellate_isolines(const struct builder *builder,
                                const struct sc_tessellation_levels *levels)
{
    struct division lines = divide(SpvExecutionModeSpacingEqual, levels->outer[0]);
    struct division along = divide(builder->mode->spacing, levels->outer[1]);
    struct sc_domain_mesh *mesh = builder->mesh;

    for (uint32_t line = 0; line < lines.count; line++) {
        for (uint32_t i = 0; i <= along.count; i++) {
            uint16_t point =
                add_point(builder, (int32_t[]){along.positions[i], lines.positions[line], 0});

            if (i) {
                mesh->corners[mesh->corner_count++] = point - 1;
                mesh->corners[mesh->corner_count++] = point;
            }
        }
    }
}

void sc_tessellate(const struct sc_tessellation_mode *mode,
                   const struct sc_tessellation_levels *levels, struct sc_domain_mesh *mesh)
{
    const struct builder builder = {mode, mesh};
    bool is_quad = mode->domain == SpvExecutionModeQuads;
    bool is_isolines = mode->domain == SpvExecutionModeIsolines;
    uint32_t outer_count = is_quad ? 4 : is_isolines ? 2 : 3;

    mesh->point_count = mesh->corner_count = 0;
    for (uint32_t i = 0; i < outer_count; i++) {
        if (!(levels->outer[i] > 0))
            return;
    }

    if (is_quad)
        tessellate_quad(&builder, levels);
    else if (is_isolines)
        tessellate_isolines(&builder, levels);
    else
        tessellate_triangle(&builder, levels);

    if (mode->point_mode) {
        mesh->corner_count = mesh->point_count;
        for (uint32_t i = 0; i < mesh->point_count; i++)
            mesh->corners[i] = i;
    }
}
