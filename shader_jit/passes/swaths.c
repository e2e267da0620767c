/*
 * Lane i reads element i of an array of pairs, which would take two gathers:
 *
 *     x = load(p + 8 * i)                     low = load_row(p)
 *     y = load(p + 8 * i + 4)     becomes     high = load_row(p + 64)
 *                                             x = shuffle(low, high, 0 2 4 ... 30)
 *                                             y = shuffle(low, high, 1 3 5 ... 31)
 */
#include "shader_jit/passes/swaths.h"

#include <string.h>

#include "shader_jit/ir/lanes.h"
#include "shader_jit/passes/shapes.h"

/* A gather costs about as much as this many swaths with their shuffles. */
#define SWATHS_PER_GATHER 8
#define MAX_SWATHS 16
/* Lanes that read one element. Each costs a shuffle of the mask. */
#define MAX_READERS 4
/* Nodes to compute again in scalars before a lane is extracted from a vector instead. */
#define SCALAR_BUDGET 48

struct swath {
    uint32_t first_lane; /* Of the row whose address it is near. */
    int64_t start;       /* Bytes from that lane's address, without the immediate offset. */
    sc_lane_mask lanes_of_element[SC_LANES];
};

struct plan {
    struct swath swaths[MAX_SWATHS];
    uint32_t swath_count;
    struct {
        uint8_t swath, element;
    } places[IR_MAX_GROUP][SC_LANES];
};

static struct ir_node *lane_within(struct ir_program *ir, const struct ir_node *old, uint32_t lane,
                                   uint32_t *budget)
{
    struct ir_node *operands[3];

    if (ir_is_uniform(old) && (old->replacement || !old->position))
        return ir_map(ir, old);
    if (old->op == IR_LANE_INDEX)
        return ir_u32(ir, lane);
    if (old->replacement && (!ir_has(old, IR_LANEWISE) || old->shape.row == 1 || *budget == 0))
        return ir_read_lane(ir, old->replacement, lane);
    --*budget;
    for (uint32_t i = 0; i < old->operand_count; i++)
        operands[i] = lane_within(ir, old->operands[i], lane, budget);
    return ir_build(ir, old->op, old->type, old->immediate, operands, old->operand_count);
}

struct ir_node *ir_lane_of(struct ir_program *ir, const struct ir_node *old, uint32_t lane)
{
    uint32_t budget = SCALAR_BUDGET;

    return lane_within(ir, old, lane, &budget);
}

struct ir_address ir_lane_address(struct ir_program *ir, const struct ir_node *old, uint32_t lane)
{
    struct ir_address address = ir_map_address(ir, old);

    address.base = ir_lane_of(ir, old->operands[IR_BASE], lane);
    address.offset = ir_lane_of(ir, old->operands[IR_OFFSET], lane);
    return address;
}

void ir_apply_limit(struct ir_program *ir, struct ir_address *address, uint32_t size,
                    uint32_t stride)
{
    if (!address->limit)
        return;

    struct ir_node *step = ir_with(ir, IR_IMUL, ir_leaf(ir, IR_LANE_INDEX, IR_I32), stride);
    struct ir_node *first = ir_with(ir, IR_IADD, address->offset, address->access.offset);
    struct ir_node *bound =
        ir_with(ir, IR_ISUB, ir_with(ir, IR_UMAX, address->limit, size - 1), size - 1);

    address->mask = ir_binary(ir, IR_AND, address->mask,
                              ir_binary(ir, IR_ULT, ir_binary(ir, IR_IADD, first, step), bound));
    address->limit = NULL;
}

static int64_t byte_of(const struct ir_access_group *group, uint32_t member, uint32_t lane)
{
    return (int64_t)ir_lane_offset(group->shape, lane) +
           group->members[member]->immediate.access.offset;
}

/* Adds a swath at the lowest byte of a row that is in none yet. False if all are covered. */
static bool cover_lowest(const struct ir_access_group *group, uint32_t first_lane,
                         sc_lane_mask *covered, struct plan *plan)
{
    uint32_t size = ir_byte_size(ir_accessed_type(group->members[0]));
    uint32_t row = ((1u << group->shape.row) - 1) << first_lane;
    struct swath swath = {first_lane, INT64_MAX};

    for (uint32_t member = 0; member < group->count; member++) {
        SC_FOR_EACH_BIT (lane, row & ~covered[member])
            swath.start = SC_MIN(swath.start, byte_of(group, member, lane));
    }
    if (swath.start == INT64_MAX)
        return false;
    for (uint32_t member = 0; member < group->count; member++) {
        SC_FOR_EACH_BIT (lane, row & ~covered[member]) {
            uint64_t distance = byte_of(group, member, lane) - swath.start;

            if (distance % size || distance / size >= SC_LANES)
                continue;
            covered[member] |= 1 << lane;
            swath.lanes_of_element[distance / size] |= 1 << lane;
            plan->places[member][lane].swath = plan->swath_count;
            plan->places[member][lane].element = distance / size;
        }
    }
    if (plan->swath_count < MAX_SWATHS)
        plan->swaths[plan->swath_count] = swath;
    plan->swath_count++;
    return true;
}

static bool make_plan(const struct ir_access_group *group, struct plan *plan)
{
    const struct ir_node *first = group->members[0];
    uint32_t most_swaths = SC_MIN(SWATHS_PER_GATHER * group->count, MAX_SWATHS);
    int most_lanes = first->op == IR_STORE                       ? 1
                     : ir_equals(first->operands[IR_MASK], true) ? SC_LANES
                                                                 : MAX_READERS;
    sc_lane_mask covered[IR_MAX_GROUP] = {0};

    plan->swath_count = 0;
    for (uint32_t lane = 0; lane < SC_LANES; lane += group->shape.row) {
        while (cover_lowest(group, lane, covered, plan)) {
            if (plan->swath_count > most_swaths)
                return false;
        }
    }
    for (uint32_t i = 0; i < plan->swath_count * SC_LANES; i++) {
        if (__builtin_popcount(plan->swaths[i / SC_LANES].lanes_of_element[i % SC_LANES]) >
            most_lanes)
            return false;
    }
    return true;
}

/* An element is accessed if any of its lanes is active. */
static struct ir_node *mask_of_swath(struct ir_program *ir, struct swath swath,
                                     struct ir_node *mask)
{
    struct ir_node *result = ir_bool(ir, false);

    for (bool more = true; more;) {
        union ir_immediate pattern;

        more = false;
        for (uint32_t element = 0; element < SC_LANES; element++) {
            sc_lane_mask lanes = swath.lanes_of_element[element], rest = lanes & (lanes - 1);

            pattern.lanes[element] = lanes ? __builtin_ctz(lanes) : IR_ANY_LANE;
            swath.lanes_of_element[element] = rest ? rest : lanes;
            more |= rest != 0;
        }
        result =
            ir_binary(ir, IR_OR, result, IR_BUILD(ir, IR_SHUFFLE, IR_BOOL, pattern, mask, mask));
    }
    return result;
}

static struct ir_address address_of_swath(struct ir_program *ir, const struct ir_node *old,
                                          const struct swath *swath)
{
    struct ir_address address = ir_lane_address(ir, old, swath->first_lane);
    uint32_t size = ir_byte_size(ir_accessed_type(old));

    address.mask = mask_of_swath(ir, *swath, address.mask);
    address.offset = ir_with(ir, IR_IADD, address.offset, swath->start);
    address.access.offset = 0;
    for (uint32_t element = 0; element < SC_LANES; element++)
        address.access.elements |= (swath->lanes_of_element[element] != 0) << element;
    ir_apply_limit(ir, &address, size, size);
    return address;
}

/* A vector whose lane i is lane `lanes[i]` of `sources[i]`, or anything if that is null. */
static struct ir_node *assemble(struct ir_program *ir, struct ir_node *const *sources,
                                const uint8_t *lanes)
{
    struct ir_node *result = NULL;
    union ir_immediate pattern;
    uint32_t pending = 0;

    memset(&pattern, IR_ANY_LANE, sizeof(pattern));
    for (uint32_t i = 0; i < SC_LANES; i++)
        pending |= (sources[i] != NULL) << i;
    while (pending) {
        struct ir_node *source = sources[__builtin_ctz(pending)];
        bool is_first = !result;

        SC_FOR_EACH_BIT (i, pending) {
            if (sources[i] == source) {
                pattern.lanes[i] = is_first ? lanes[i] : SC_LANES + lanes[i];
                pending &= ~(1u << i);
            }
        }
        /* The first source waits for the second, so that the two take one shuffle. */
        if (is_first && pending) {
            result = source;
            continue;
        }
        result =
            IR_BUILD(ir, IR_SHUFFLE, source->type, pattern, is_first ? source : result, source);
        for (uint32_t i = 0; i < SC_LANES; i++)
            pattern.lanes[i] = pattern.lanes[i] == IR_ANY_LANE ? IR_ANY_LANE : i;
    }
    return result;
}

static uint16_t whole_row(uint16_t elements)
{
    return (1u << ir_row_length(elements)) - 1;
}

static struct ir_node *load_owned_row(struct ir_program *ir, enum ir_type type,
                                      struct ir_address address)
{
    address.mask = NULL;
    address.access.elements = whole_row(address.access.elements);
    return ir_access(ir, IR_LOAD_ROW, type, address, NULL, NULL);
}

void ir_store_owned_row(struct ir_program *ir, struct ir_address address, struct ir_node *value)
{
    struct ir_node *lanes =
        ir_binary(ir, IR_AND, address.mask, ir_lanes(ir, address.access.elements));
    bool is_whole = ir_equals(address.mask, true) &&
                    address.access.elements == whole_row(address.access.elements);

    address.mask = NULL;
    address.access.elements = whole_row(address.access.elements);
    if (!is_whole)
        value = ir_select(ir, lanes, value, load_owned_row(ir, value->type, address));
    ir_access(ir, IR_STORE_ROW, IR_VOID, address, value, NULL);
}

/* `value` is null for a load. */
static struct ir_node *access_swath(struct ir_program *ir, const struct ir_node *old,
                                    const struct swath *swath, struct ir_node *value)
{
    struct ir_address address = address_of_swath(ir, old, swath);

    if (old->operands[IR_LIMIT] || address.access.space < IR_SPACE_SHARED ||
        address.base != ir_scratch_address(ir))
        return ir_access(ir, value ? IR_STORE_ROW : IR_LOAD_ROW, old->type, address, value, NULL);

    /* A swath with no active lane may have any address. */
    if (!ir_equals(address.mask, true))
        address.offset = ir_with(ir, IR_UMIN, address.offset, ir->info.scratch_size);
    if (!value)
        return load_owned_row(ir, old->type, address);
    ir_store_owned_row(ir, address, value);
    return NULL;
}

/*
 * If the lanes' records fill the swaths and have a power of two of elements, that number; else
 * zero. Such records are taken apart by halving, in fewer shuffles than one member at a time.
 */
static uint32_t record_length(const struct ir_access_group *group, const struct plan *plan)
{
    uint32_t length = plan->swath_count;

    for (uint32_t member = 0; member < group->count; member++) {
        uint32_t first = plan->places[member][0].element;

        for (uint32_t lane = 0; lane < SC_LANES; lane++) {
            if (first >= length ||
                plan->places[member][lane].swath * SC_LANES + plan->places[member][lane].element !=
                    first + lane * length)
                return 0;
        }
    }
    return length & (length - 1) ? 0 : length;
}

/* From rows of records to a vector for each element of a record, or back. */
static void transpose(struct ir_program *ir, struct ir_node **vectors, uint32_t count,
                      bool to_records)
{
    for (uint32_t round = 1; round < count; round *= 2) {
        struct ir_node *before[MAX_SWATHS];

        memcpy(before, vectors, count * sizeof(*vectors));
        for (uint32_t i = 0; i < count; i++) {
            uint32_t half = count / 2, first = to_records ? i / 2 : i % half * 2;
            union ir_immediate pattern;

            for (uint32_t lane = 0; lane < SC_LANES; lane++)
                pattern.lanes[lane] = to_records
                                          ? lane % 2 * SC_LANES + (i % 2 * SC_LANES + lane) / 2
                                          : lane * 2 + i / half;
            vectors[i] = IR_BUILD(ir, IR_SHUFFLE, before[0]->type, pattern, before[first],
                                  before[first + (to_records ? half : 1)]);
        }
    }
}

static void load_swaths(struct ir_program *ir, const struct ir_access_group *group,
                        const struct plan *plan)
{
    const struct ir_node *first = group->members[0];
    struct ir_node *rows[MAX_SWATHS], *sources[SC_LANES];
    uint8_t elements[SC_LANES];
    uint32_t length = record_length(group, plan);

    for (uint32_t i = 0; i < plan->swath_count; i++)
        rows[i] = access_swath(ir, first, &plan->swaths[i], NULL);
    transpose(ir, rows, length, false);
    for (uint32_t member = 0; member < group->count; member++) {
        struct ir_node *old = group->members[member];

        for (uint32_t lane = 0; lane < SC_LANES; lane++) {
            sources[lane] = rows[plan->places[member][lane].swath];
            elements[lane] = plan->places[member][lane].element;
        }
        old->replacement = ir_convert(ir, IR_BITCAST, old->type,
                                      length ? rows[elements[0]] : assemble(ir, sources, elements));
    }
}

static struct ir_node *stored_value(struct ir_program *ir, const struct ir_access_group *group,
                                    uint32_t member)
{
    return ir_convert(ir, IR_BITCAST, ir_accessed_type(group->members[0]),
                      ir_map(ir, group->members[member]->operands[IR_VALUE]));
}

static struct ir_node *assemble_swath(struct ir_program *ir, const struct ir_access_group *group,
                                      const struct plan *plan, uint32_t swath)
{
    struct ir_node *sources[SC_LANES] = {0};
    uint8_t lanes[SC_LANES] = {0};

    for (uint32_t member = 0; member < group->count; member++) {
        for (uint32_t lane = 0; lane < SC_LANES; lane++) {
            if (plan->places[member][lane].swath == swath) {
                sources[plan->places[member][lane].element] = stored_value(ir, group, member);
                lanes[plan->places[member][lane].element] = lane;
            }
        }
    }
    return assemble(ir, sources, lanes);
}

static void store_swaths(struct ir_program *ir, const struct ir_access_group *group,
                         const struct plan *plan)
{
    uint32_t length = group->count > 2 ? record_length(group, plan) : 0;
    struct ir_node *rows[MAX_SWATHS];

    for (uint32_t i = 0; i < length; i++)
        rows[i] = ir_leaf(ir, IR_UNDEFINED, ir_accessed_type(group->members[0]));
    for (uint32_t member = 0; length && member < group->count; member++)
        rows[plan->places[member][0].element] = stored_value(ir, group, member);
    transpose(ir, rows, length, true);
    for (uint32_t i = 0; i < plan->swath_count; i++)
        access_swath(ir, group->members[0], &plan->swaths[i],
                     length ? rows[i] : assemble_swath(ir, group, plan, i));
}

bool ir_suits_swaths(const struct ir_access_group *group)
{
    struct plan plan;

    return group->shape.row > 1 && make_plan(group, &plan);
}

bool ir_access_by_swaths(struct ir_program *ir, const struct ir_access_group *group)
{
    struct plan plan;

    if (group->shape.row == 1 || !make_plan(group, &plan))
        return false;
    if (group->members[0]->op == IR_LOAD)
        load_swaths(ir, group, &plan);
    else
        store_swaths(ir, group, &plan);
    return true;
}
