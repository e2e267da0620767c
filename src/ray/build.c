/*
 * Building a tree from the top down, and refitting one.
 *
 * The caller's thread opens the largest spans. The rest are tasks, each of which builds its subtree
 * in room for the most nodes that it could need, and the gaps are closed afterwards. The division
 * depends only on the primitives, so the threads make no difference to the result.
 */
#include "ray/builder.h"

#define MAX_TASKS 256
#define WANTED_TASKS 32
#define MIN_TASK_PRIMITIVES 2048
#define PRIMITIVES_PER_ITEM 4096
#define NODES_PER_ITEM 256

/* From here on, spans are halved. That takes the largest structure down to leaves in ten levels. */
#define EVEN_DEPTH (SC_MAX_BVH_DEPTH - 11)

struct task {
    struct sc_span span;
    uint32_t depth;
    uint32_t *child; /* In the parent. Null once the caller's thread has opened the span. */
    uint32_t first_node, end_node;
};

struct builder {
    const struct sc_bvh_build *build;
    sc_bounds *primitives;
    uint32_t primitive_count, leaf_capacity;
    struct sc_bvh_node *nodes;
    uint32_t task_count;
    struct task *tasks;
};

static void set_bounds(struct sc_bvh_node *node, uint32_t child, sc_f32x8 bounds)
{
    for (uint32_t axis = 0; axis < 3; axis++) {
        node->planes[axis][0][child] = bounds[axis];
        node->planes[axis][1][child] = -bounds[axis + 4];
    }
}

static void read_primitives(void *context, uint32_t item, uint32_t thread __attribute__((unused)))
{
    const struct builder *builder = context;
    const struct sc_ray_geometry *geometries = builder->build->geometries;
    uint32_t first = item * PRIMITIVES_PER_ITEM,
             end = SC_MIN(first + PRIMITIVES_PER_ITEM, builder->primitive_count);
    struct sc_primitive_name name = {0, first};

    for (uint32_t i = first; i < end; i++, name.primitive++) {
        while (name.primitive >= geometries[name.geometry].range.primitiveCount)
            name.primitive -= geometries[name.geometry++].range.primitiveCount;
        builder->primitives[i] = sc_name_bounds(sc_read_primitive(builder->build, name), name);
    }
}

static uint32_t make_leaf(const struct builder *builder, const struct sc_span *span)
{
    struct sc_primitive_name names[SC_LEAF_TRIANGLES];
    uint32_t leaf = SC_LEAF | (span->first * SC_LEAF_TRIANGLES + span->count - 1);

    if (builder->build->kind == VK_GEOMETRY_TYPE_INSTANCES_KHR)
        return SC_LEAF | sc_name_in(builder->primitives[span->first]).primitive * SC_LEAF_TRIANGLES;
    for (uint32_t i = 0; i < span->count; i++)
        names[i] = sc_name_in(builder->primitives[span->first + i]);
    sc_write_leaf(builder->build, leaf, names);
    return leaf;
}

/* The span that gains most by being split, or `count` if all are leaves. */
static uint32_t choose_span(const struct builder *builder, const struct sc_span *spans,
                            uint32_t count, bool evenly)
{
    uint32_t chosen = count;
    float most = -1;

    for (uint32_t i = 0; i < count; i++) {
        float weight = evenly ? (float)spans[i].count : sc_area_of(spans[i].bounds);

        if (spans[i].count > builder->leaf_capacity && (weight > most || chosen == count)) {
            chosen = i;
            most = weight;
        }
    }
    return chosen;
}

/*
 * `ranks` has the place of each child in the order of each octant. A child has been cut in two, and
 * its high side is the new one at `count`.
 */
SC_INLINE void rank_halves(sc_i32x8 *ranks, uint32_t count, uint32_t cut, uint32_t axis)
{
    sc_i32x8 rank = ranks[cut], is_falling = (sc_i32x8){0, 1, 2, 3, 4, 5, 6, 7} >> (int)axis & 1;

    for (uint32_t i = 0; i < count; i++)
        ranks[i] += (ranks[i] > rank) & 1;
    ranks[cut] = rank + 1 - is_falling;
    ranks[count] = rank + is_falling;
}

SC_INLINE void set_orders(struct sc_bvh_node *node, const sc_i32x8 *ranks, uint32_t count)
{
    sc_i32x8 orders = 0;

    for (int32_t i = 0; i < SC_BVH_WIDTH; i++)
        orders |= (sc_i32x8)i << 4 * (i < (int32_t)count ? ranks[i] : i);
    memcpy(node->orders, &orders, sizeof(orders));
}

/* Fills a node but for the children that are nodes themselves, and gives a bit for each of those.
 */
static uint32_t open_span(const struct builder *builder, struct sc_bvh_node *node, uint32_t depth,
                          struct sc_span spans[SC_BVH_WIDTH])
{
    uint32_t count = 1, unfinished = 0;
    bool evenly = depth >= EVEN_DEPTH;
    sc_i32x8 ranks[SC_BVH_WIDTH] = {0};

    for (; count < SC_BVH_WIDTH; count++) {
        uint32_t chosen = choose_span(builder, spans, count, evenly);

        if (chosen == count)
            break;
        rank_halves(ranks, count, chosen,
                    sc_split_span(builder->primitives, spans[chosen], builder->leaf_capacity,
                                  evenly, &spans[chosen], &spans[count]));
    }
    set_orders(node, ranks, count);
    for (uint32_t i = 0; i < SC_BVH_WIDTH; i++) {
        uint32_t size = i < count ? spans[i].count : 0;

        set_bounds(node, i, size ? spans[i].bounds : SC_EMPTY_BOUNDS);
        node->children[i] =
            size && size <= builder->leaf_capacity ? make_leaf(builder, &spans[i]) : SC_NO_CHILD;
        unfinished |= (uint32_t)(size > builder->leaf_capacity) << i;
    }
    return unfinished;
}

/* Gives the end of the subtree's nodes. */
static uint32_t build_subtree(const struct builder *builder, const struct sc_span *span,
                              uint32_t index, uint32_t depth)
{
    struct sc_bvh_node *node = &builder->nodes[index++];
    struct sc_span spans[SC_BVH_WIDTH];

    spans[0] = *span;
    SC_FOR_EACH_BIT (child, open_span(builder, node, depth, spans)) {
        node->children[child] = index;
        index = build_subtree(builder, &spans[child], index, depth + 1);
    }
    return index;
}

/* Gives the number of nodes that it made. */
static uint32_t open_largest_spans(struct builder *builder)
{
    uint32_t largest = SC_MAX(builder->primitive_count / WANTED_TASKS, MIN_TASK_PRIMITIVES),
             node_count = 0;

    for (uint32_t i = 0; i < builder->task_count && builder->task_count + SC_BVH_WIDTH <= MAX_TASKS;
         i++) {
        struct task *task = &builder->tasks[i];
        struct sc_bvh_node *node = &builder->nodes[node_count];
        struct sc_span spans[SC_BVH_WIDTH] = {task->span};

        if (task->span.count <= largest)
            continue;
        *task->child = node_count++;
        task->child = NULL;
        SC_FOR_EACH_BIT (child, open_span(builder, node, task->depth, spans))
            builder->tasks[builder->task_count++] =
                (struct task){spans[child], task->depth + 1, &node->children[child]};
    }
    return node_count;
}

static void run_task(void *context, uint32_t item, uint32_t thread __attribute__((unused)))
{
    const struct builder *builder = context;
    struct task *task = &builder->tasks[item];

    if (task->child)
        task->end_node = build_subtree(builder, &task->span, task->first_node, task->depth);
}

/* Moves a task's nodes down to `index`, and gives their new end. */
static uint32_t close_gap(const struct builder *builder, const struct task *task, uint32_t index)
{
    uint32_t gap = task->first_node - index;

    *task->child = index;
    for (; index + gap < task->end_node; index++) {
        struct sc_bvh_node node = builder->nodes[index + gap];

        for (uint32_t i = 0; i < SC_BVH_WIDTH; i++)
            node.children[i] -= (int32_t)node.children[i] > 0 ? gap : 0;
        builder->nodes[index] = node;
    }
    return index;
}

static void build_tree(const struct sc_bvh_build *build, struct sc_thread_pool *pool,
                       uint32_t count)
{
    struct sc_bvh *structure = build->destination;
    uint64_t nodes = sc_place_of_nodes(build->kind, count);
    uint32_t root;
    struct task tasks[MAX_TASKS];
    struct builder builder = {build,
                              build->scratch,
                              count,
                              sc_leaf_capacity(build->kind),
                              (void *)((char *)structure + nodes),
                              1,
                              tasks};

    /* The padding too, so that equal inputs give equal bytes. */
    memset((char *)structure + nodes - SC_CACHE_LINE, 0, SC_CACHE_LINE);
    memset(structure, 0, sizeof(*structure));
    sc_thread_pool_run(pool, read_primitives, &builder, sc_divide_up(count, PRIMITIVES_PER_ITEM));
    tasks[0] = (struct task){.span.count = count, .child = &root};
    sc_measure_span(builder.primitives, &tasks[0].span);

    uint32_t node_count = open_largest_spans(&builder);

    for (uint32_t i = 0, next = node_count; i < builder.task_count; i++) {
        tasks[i].first_node = next;
        next += tasks[i].child ? sc_most_nodes(build->kind, tasks[i].span.count) : 0;
    }
    sc_thread_pool_run(pool, run_task, &builder, builder.task_count);
    for (uint32_t i = 0; i < builder.task_count; i++)
        node_count = tasks[i].child ? close_gap(&builder, &tasks[i], node_count) : node_count;

    structure->kind = build->kind;
    structure->primitive_count = count;
    structure->node_count = node_count;
    structure->nodes = nodes;
    structure->size = nodes + node_count * sizeof(struct sc_bvh_node);
    structure->magic = SC_BVH_MAGIC;
}

static struct sc_primitive_name name_in_leaf(const struct sc_bvh *structure, uint32_t leaf,
                                             uint32_t index)
{
    const struct sc_box_leaf *box =
        (const struct sc_box_leaf *)sc_primitives_of(structure) + sc_leaf_first(leaf);
    size_t count = sc_leaf_count(leaf);

    if (structure->kind == VK_GEOMETRY_TYPE_INSTANCES_KHR)
        return (struct sc_primitive_name){0, sc_leaf_first(leaf)};
    if (structure->kind == VK_GEOMETRY_TYPE_AABBS_KHR)
        return (struct sc_primitive_name){box->tag & SC_HIT_GEOMETRY, box->primitive};

    const uint32_t *words = sc_triangles_of(structure, leaf) + index;

    return (struct sc_primitive_name){words[SC_ROW_TAG * count] & SC_HIT_GEOMETRY,
                                      words[SC_ROW_PRIMITIVE * count]};
}

/* A leaf that names a primitive which the update does not have becomes empty. */
static sc_f32x8 refit_leaf(const struct sc_bvh_build *build, uint32_t leaf)
{
    struct sc_primitive_name names[SC_LEAF_TRIANGLES];

    for (uint32_t i = 0; i < sc_leaf_count(leaf); i++) {
        names[i] = name_in_leaf(build->destination, leaf, i);
        if (names[i].geometry >= build->geometry_count ||
            names[i].primitive >= build->geometries[names[i].geometry].range.primitiveCount)
            return SC_EMPTY_BOUNDS;
    }
    return sc_write_leaf(build, leaf, names);
}

static void refit_leaves(void *context, uint32_t item, uint32_t thread __attribute__((unused)))
{
    const struct sc_bvh_build *build = context;
    uint32_t first = item * NODES_PER_ITEM,
             end = SC_MIN(first + NODES_PER_ITEM, build->destination->node_count);

    for (uint32_t index = first; index < end; index++) {
        struct sc_bvh_node *node = &sc_nodes_of(build->destination)[index];

        for (uint32_t i = 0; i < SC_BVH_WIDTH; i++) {
            if (node->children[i] & SC_LEAF)
                set_bounds(node, i, refit_leaf(build, node->children[i]));
        }
    }
}

static void refit_tree(const struct sc_bvh_build *build, struct sc_thread_pool *pool)
{
    if (build->destination != build->source)
        memmove(build->destination, build->source, build->source->size);

    struct sc_bvh_node *nodes = sc_nodes_of(build->destination);
    uint32_t count = build->destination->node_count;

    sc_thread_pool_run(pool, refit_leaves, (void *)build, sc_divide_up(count, NODES_PER_ITEM));
    while (count--) {
        for (uint32_t i = 0; i < SC_BVH_WIDTH; i++) {
            uint32_t child = nodes[count].children[i];
            sc_f32x8 bounds = SC_EMPTY_BOUNDS;

            if ((int32_t)child <= 0)
                continue;
            for (uint32_t j = 0; j < SC_BVH_WIDTH; j++)
                bounds = sc_min_of_eights(bounds, sc_bounds_of_child(&nodes[child], j));
            set_bounds(&nodes[count], i, bounds);
        }
    }
}

const char *sc_build_bvh(const struct sc_bvh_build *build, struct sc_thread_pool *pool)
{
    const struct sc_bvh *source = build->source;
    uint64_t count = 0;

    for (uint32_t i = 0; i < build->geometry_count; i++)
        count += build->geometries[i].range.primitiveCount;
    if (count > SC_MAX_PRIMITIVES)
        return "it has more primitives than the device's limit";
    if (source && (!sc_is_built(source, NULL) || (source->kind != build->kind && count)))
        return "the source of the update has not been built from such geometry";
    if (build->capacity < (source ? source->size : sc_bvh_size(build->kind, count)))
        return "the destination is too small";
    if (source)
        refit_tree(build, pool);
    else
        build_tree(build, pool, count);
    return NULL;
}
