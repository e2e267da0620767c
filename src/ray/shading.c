#include "ray/shading.h"

#include <inttypes.h>
#include <spirv/unified1/spirv.h>
#include <stdlib.h>

#include "ray/addresses.h"
#include "ray/query.h"

/* Only the low bits of these operands of a trace count. */
#define TABLE_OPERAND_MASK 0xfu
#define MISS_INDEX_MASK 0xffffu

struct table {
    const char *name;
    uint64_t address, size, stride;
};

#define TABLE(call, name, member)                                                              \
    ((struct table){name, (call)->thread->launch->arguments.member##ShaderBindingTableAddress, \
                    (call)->thread->launch->arguments.member##ShaderBindingTableSize,          \
                    (call)->thread->launch->arguments.member##ShaderBindingTableStride})

SC_INLINE bool has_ended(const struct sc_ray_call *call)
{
    return *call->thread->result || call->base.bindings->stop->requested;
}

static void prepare_level(struct sc_ray_thread *thread)
{
    const VkTraceRaysIndirectCommand2KHR *size = &thread->launch->arguments;
    struct sc_ray_level *level = &thread->levels[thread->ready_levels];

    level->call = (struct sc_ray_call){
        .base = {.bindings = thread->launch->bindings, .vector_count = 1, .masks = &level->lanes},
        .launch_id = thread->launch_id,
        .launch_size = {size->width, size->height, size->depth},
        .level = thread->ready_levels++,
        .thread = thread,
    };
}

SC_INLINE struct sc_ray_call *call_at(struct sc_ray_thread *thread, uint32_t level)
{
    if (SC_UNLIKELY(level == thread->ready_levels))
        prepare_level(thread);
    return &thread->levels[level].call;
}

/* The call of the next level. It starts with the trace and the payload of this one. */
SC_INLINE struct sc_ray_call *call_inside(const struct sc_ray_call *call)
{
    struct sc_ray_call *inner = call_at(call->thread, call->level + 1);

    inner->trace = call->trace;
    inner->payload = call->payload;
    inner->payload_cells = call->payload_cells;
    inner->recursion = call->recursion;
    return inner;
}

SC_INLINE struct sc_ray_call *call_with(const struct sc_ray_call *call,
                                        const struct sc_passed_cells *payload)
{
    struct sc_ray_call *inner = call_inside(call);

    inner->payload = (union sc_frame_cell *)((char *)call->base.scratch + payload->offset);
    inner->payload_cells = payload->count;
    return inner;
}

/* False, and the launch has failed, if there is no room. */
static bool grow_level(struct sc_ray_level *level, size_t size)
{
    if (level->call.level == SC_MAX_SHADER_NESTING) {
        *level->call.thread->result = SC_LAUNCH_NESTED;
        return false;
    }
    free(level->memory);
    size = sc_align_up(size + 1, SC_PAGE_SIZE);
    level->memory = aligned_alloc(SC_PAGE_SIZE, size);
    level->size = level->memory ? size : 0;
    if (!level->memory)
        *level->call.thread->result = SC_LAUNCH_OUT_OF_MEMORY;
    return level->memory;
}

/* A shader that declares a larger payload than it is given works on a copy that has room. */
static void run_on_copy(struct sc_ray_call *call, const struct sc_shader *shader)
{
    union sc_frame_cell *given = call->payload;
    uint32_t given_cells = call->payload_cells;

    call->payload_cells = shader->info.payload_cells;
    call->payload = memset(call->base.scratch, 0, call->payload_cells * sizeof(*given));
    call->base.scratch = call->payload + call->payload_cells;
    memcpy(call->payload, given, given_cells * sizeof(*given));
    sc_run_shader(shader, &call->base);
    memcpy(given, call->payload, given_cells * sizeof(*given));
    call->payload = given;
    call->payload_cells = given_cells;
}

/* A shader, and the record that names it. */
struct entry {
    const struct sc_shader *shader;
    const struct sc_group_handle *record;
};

SC_INLINE void run_shader(struct sc_ray_call *call, struct entry entry, sc_lane_mask lanes)
{
    struct sc_ray_level *level = SC_CONTAINER(call, struct sc_ray_level, call);
    const struct sc_shader_info *info = &entry.shader->info;
    size_t size = info->scratch_size + info->payload_cells * sizeof(union sc_frame_cell);

    if (SC_UNLIKELY(size >= level->size) && !grow_level(level, size))
        return;
    level->lanes = lanes;
    call->base.scratch = level->memory;
    call->record = (const uint8_t *)(entry.record + 1);
    if (SC_UNLIKELY(info->payload_cells > call->payload_cells))
        run_on_copy(call, entry.shader);
    else
        sc_run_shader(entry.shader, &call->base);
}

static bool is_in_table(const struct sc_bindings *bindings, struct table table, uint32_t index)
{
    uint64_t offset = index * table.stride;

    if (offset + sizeof(struct sc_group_handle) <= table.size &&
        bindings->checks->is_in_buffer(table.address + offset, sizeof(struct sc_group_handle)))
        return true;
    sc_report_ray_fault(bindings, table.address,
                        "record %u is outside the %s shader binding table, which has %" PRIu64
                        " bytes with a stride of %" PRIu64
                        ", or outside its buffer, so no shader runs",
                        index, table.name, table.size, table.stride);
    return false;
}

/* The entry's shader is null if none is to run. */
SC_INLINE struct entry read_record(const struct sc_ray_call *call, struct table table,
                                   uint32_t index, enum sc_stage stage)
{
    const struct sc_bindings *bindings = call->base.bindings;

    if (!table.address || (SC_UNLIKELY(bindings->checks) && !is_in_table(bindings, table, index)))
        return (struct entry){0};

    const struct sc_group_handle *record = (const void *)(table.address + index * table.stride);
    const struct sc_shader_group *group =
        *sc_find_group(call->thread->launch->program, record->name);
    const struct sc_shader *shader = !group                           ? NULL
                                     : stage == SC_STAGE_ANY_HIT      ? group->any_hit
                                     : stage == SC_STAGE_INTERSECTION ? group->intersection
                                                                      : group->main;

    if (SC_LIKELY(shader && shader->info.stage == stage))
        return (struct entry){shader, record};
    if (shader || (!group && record->name))
        sc_report_ray_fault(bindings, record->name,
                            "record %u of the %s shader binding table has no %s shader of the "
                            "pipeline, so none runs",
                            index, table.name, sc_stage_name(stage));
    return (struct entry){0};
}

/* One call for each shader that the lanes name, or for each record if the shader reads its own. */
SC_INLINE void run_records(struct sc_ray_call *call, struct table table, union sc_row indices,
                           enum sc_stage stage, sc_lane_mask lanes)
{
    struct entry entries[SC_LANES];
    sc_lane_mask masks[SC_LANES];
    uint32_t count = 0;

    while (lanes) {
        uint32_t index = SC_LANE(indices.u, __builtin_ctz(lanes)), batch = 0;
        sc_lane_mask alike = lanes & sc_mask_of(indices.u == index);
        struct entry entry = read_record(call, table, index, stage);

        lanes &= ~alike;
        if (!entry.shader)
            continue;
        while (batch < count && (entries[batch].shader != entry.shader ||
                                 (entry.shader->info.flags & SC_SHADER_READS_RECORD &&
                                  entries[batch].record != entry.record)))
            batch++;
        if (batch == count) {
            entries[count] = entry;
            masks[count++] = 0;
        }
        masks[batch] |= alike;
    }
    for (uint32_t i = 0; i < count; i++)
        run_shader(call, entries[i], masks[i]);
}

static void run_hit_shaders(struct sc_ray_call *call, const struct sc_hits *hits,
                            enum sc_stage stage, sc_lane_mask lanes)
{
    const struct sc_ray_trace *trace = call->trace;
    const struct sc_ray_instance *first = hits->instances[__builtin_ctz(lanes)];
    union sc_row indices = {.u = first->table_offset};

    SC_FOR_EACH_BIT (lane, lanes & ~sc_find_address(hits->instances, first))
        SC_LANE(indices.u, lane) = hits->instances[lane]->table_offset;
    indices.u += (hits->tag.u & SC_HIT_GEOMETRY) * (trace->table_stride.u & TABLE_OPERAND_MASK) +
                 (trace->table_offset.u & TABLE_OPERAND_MASK);
    run_records(call, TABLE(call, "hit", hit), indices, stage, lanes);
}

/* A triangle's attributes are its barycentrics. */
SC_INLINE void give_barycentrics(const struct sc_hits *hits, union sc_frame_cell *attributes)
{
    sc_i32x16 is_triangle = (hits->tag.u & SC_HIT_TRIANGLE) != 0;

    sc_store(attributes[0].words, is_triangle ? hits->u.u : sc_load(attributes[0].words));
    sc_store(attributes[1].words, is_triangle ? hits->v.u : sc_load(attributes[1].words));
}

/* Asks the any-hit shaders about the candidates, commits those that they keep, and gives those. */
static sc_lane_mask ask_any_hit(struct sc_ray_call *call, sc_lane_mask lanes)
{
    struct sc_ray_trace *trace = call->trace;
    struct sc_ray_query *query = &trace->query;
    sc_lane_mask asking = lanes & sc_mask_of((query->candidate.tag.u & SC_HIT_OPAQUE) == 0);

    trace->verdict.u = sc_condition_of(lanes) ? (uint32_t)SC_ACCEPT_HIT : trace->verdict.u;
    if (asking && call->thread->launch->program->has_any_hit) {
        run_hit_shaders(call, &query->candidate, SC_STAGE_ANY_HIT, asking);
        lanes &= sc_mask_of(trace->verdict.u != SC_IGNORE_HIT);
        SC_FOR_EACH_BIT (lane, asking & sc_mask_of(trace->verdict.u == SC_END_RAY))
            SC_LANE(query->phase.u, lane) = SC_RAY_ENDED;
    }
    if (lanes)
        sc_commit_candidates(query, lanes);
    return lanes;
}

void sc_judge_reports(const struct sc_ray_call *call, sc_lane_mask lanes,
                      const struct sc_attribute_cells *attributes)
{
    struct sc_ray_trace *trace = call->trace;

    trace->verdict.u = sc_condition_of(lanes) ? (uint32_t)SC_IGNORE_HIT : trace->verdict.u;
    lanes = ask_any_hit(call_inside(call), sc_find_nearer(&trace->query, lanes));
    for (uint32_t i = 0; i < attributes->count; i++) {
        const union sc_frame_cell *from = &trace->candidate_attributes[i];
        union sc_frame_cell *to = &trace->committed_attributes[i];

        if (attributes->wide_cells >> i & 1)
            sc_set_addresses(to, sc_load_addresses(from), lanes);
        else
            sc_store(to, sc_condition_of(lanes) ? sc_load(from) : sc_load(to));
    }
}

struct pipeline_search {
    struct sc_search base;
    struct sc_ray_call *call;
};

static sc_lane_mask judge_candidates(const struct sc_search *search, sc_lane_mask lanes)
{
    struct sc_ray_call *call = ((const struct pipeline_search *)search)->call;
    const struct sc_hits *candidate = &search->query->candidate;
    sc_lane_mask boxes = lanes & sc_mask_of((candidate->tag.u & SC_HIT_BOX) != 0);

    if (has_ended(call))
        return 0;
    if (boxes)
        run_hit_shaders(call, candidate, SC_STAGE_INTERSECTION, boxes);
    if (lanes != boxes) {
        give_barycentrics(candidate, call->trace->candidate_attributes);
        ask_any_hit(call, lanes & ~boxes);
    }
    return lanes & ~sc_mask_of(search->query->phase.u == SC_RAY_ENDED);
}

void sc_run_trace(const struct sc_ray_call *call, sc_lane_mask lanes, struct sc_ray_trace *trace,
                  const struct sc_passed_cells *payload)
{
    const struct sc_ray_program *program = call->thread->launch->program;
    struct sc_ray_query *query = &trace->query;
    struct sc_ray_call *inner = call_with(call, payload);
    struct pipeline_search search = {
        {query, call->base.bindings, program->added_flags, !program->has_any_hit, judge_candidates},
        inner};

    inner->trace = trace;
    if (++inner->recursion > program->max_recursion)
        *call->thread->result = SC_LAUNCH_RECURSED;
    if (has_ended(call))
        return;
    sc_finish_rays(&search.base, lanes);

    sc_lane_mask missed = lanes & sc_mask_of(query->committed.tag.u == 0);
    sc_lane_mask shaded =
        lanes & ~missed &
        sc_mask_of((query->flags.u & (uint32_t)SpvRayFlagsSkipClosestHitShaderKHRMask) == 0);

    if (shaded) {
        give_barycentrics(&query->committed, trace->committed_attributes);
        run_hit_shaders(inner, &query->committed, SC_STAGE_CLOSEST_HIT, shaded);
    }
    run_records(inner, TABLE(call, "miss", miss),
                (union sc_row){.u = trace->miss_index.u & MISS_INDEX_MASK}, SC_STAGE_MISS, missed);
}

void sc_run_callables(const struct sc_ray_call *call, sc_lane_mask lanes,
                      const union sc_frame_cell *indices, const struct sc_passed_cells *data)
{
    if (!has_ended(call))
        run_records(call_with(call, data), TABLE(call, "callable", callable),
                    (union sc_row){.u = sc_load(indices->words)}, SC_STAGE_CALLABLE, lanes);
}

void sc_generate_rays(struct sc_ray_thread *thread, const struct sc_launch_item *item)
{
    const VkTraceRaysIndirectCommand2KHR *arguments = &thread->launch->arguments;
    struct table table = {"ray generation", arguments->raygenShaderRecordAddress,
                          arguments->raygenShaderRecordSize};
    struct sc_ray_call *call = call_at(thread, 0);
    struct entry entry = read_record(call, table, 0, SC_STAGE_RAY_GENERATION);
    sc_u32x16 across = (sc_u32x16)SC_LANE_INDEX & (item->tile_width - 1),
              down = (sc_u32x16)SC_LANE_INDEX >> __builtin_ctz(item->tile_width);
    union sc_row *ids = thread->launch_id;

    ids[2].u = item->layer;
    for (uint64_t y = item->top; entry.shader && y < item->bottom;
         y += SC_LANES / item->tile_width) {
        for (uint64_t x = item->left; x < item->right && !has_ended(call); x += item->tile_width) {
            ids[0].u = across + (uint32_t)x;
            ids[1].u = down + (uint32_t)y;
            run_shader(call, entry,
                       sc_mask_of(ids[0].u < arguments->width) &
                           sc_mask_of(ids[1].u < arguments->height));
        }
    }
}
