#include "ray/shading.h"

#include <inttypes.h>
#include <spirv/unified1/spirv.h>
#include <stdlib.h>

#include "base/vector.h"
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

static bool has_ended(const struct sc_ray_call *call)
{
    return *call->thread->result || call->base.bindings->stop->requested;
}

/* Null, and the launch has failed, if there is no room. */
static void *reserve_frame(const struct sc_ray_call *call, size_t size)
{
    if (call->level >= SC_MAX_SHADER_NESTING) {
        *call->thread->result = SC_LAUNCH_NESTED;
        return NULL;
    }

    struct sc_ray_frame *frame = &call->thread->frames[call->level];

    if (frame->size < size || !frame->memory) {
        free(frame->memory);
        frame->size = sc_align_up(size + 1, SC_PAGE_SIZE);
        frame->memory = aligned_alloc(SC_PAGE_SIZE, frame->size);
        if (!frame->memory)
            *call->thread->result = SC_LAUNCH_OUT_OF_MEMORY;
    }
    return frame->memory;
}

/* A shader that declares a larger payload than it is given works on a copy that has room. */
static void run_shader(struct sc_ray_call call, const struct sc_shader *shader, const void *record,
                       sc_lane_mask lanes)
{
    union sc_frame_cell *given = call.payload;
    size_t given_size = call.payload_cells * sizeof(*given),
           wanted_size = shader->info.payload_cells * sizeof(*given);
    size_t copy_size = wanted_size > given_size ? wanted_size : 0;
    char *frame = reserve_frame(&call, copy_size + shader->info.scratch_size);

    if (!frame)
        return;
    if (copy_size) {
        call.payload = memset(frame, 0, copy_size);
        memcpy(frame, given, given_size);
    }
    call.base.scratch = frame + copy_size;
    call.base.masks = &lanes;
    call.record = (const uint8_t *)record + sizeof(struct sc_shader_group);
    call.level++;
    sc_run_shader(shader, &call.base);
    if (copy_size)
        memcpy(given, frame, given_size);
}

static const struct sc_shader *shader_in(const struct sc_shader_group *group, enum sc_stage stage)
{
    return stage == SC_STAGE_ANY_HIT        ? group->any_hit
           : stage == SC_STAGE_INTERSECTION ? group->intersection
                                            : group->main;
}

static bool passes_checks(const struct sc_ray_call *call, const struct table *table, uint32_t index,
                          enum sc_stage stage)
{
    const struct sc_ray_program *program = call->thread->launch->program;
    const struct sc_bindings *bindings = call->base.bindings;
    uint64_t offset = index * table->stride;

    if (offset + sizeof(struct sc_shader_group) > table->size ||
        !bindings->checks->is_in_buffer(table->address + offset, sizeof(struct sc_shader_group))) {
        sc_report_ray_fault(bindings, table->address,
                            "record %u is outside the %s shader binding table, which has %" PRIu64
                            " bytes with a stride of %" PRIu64
                            ", or outside its buffer, so no shader runs",
                            index, table->name, table->size, table->stride);
        return false;
    }

    const struct sc_shader *shader = shader_in((const void *)(table->address + offset), stage);

    for (uint32_t i = 0; shader && i < program->shader_count; i++) {
        if (program->shaders[i] == shader && shader->info.stage == stage)
            return true;
    }
    if (shader)
        sc_report_ray_fault(bindings, (uintptr_t)shader,
                            "record %u of the %s shader binding table has no %s shader of the "
                            "pipeline, so none runs",
                            index, table->name, sc_stage_name(stage));
    return false;
}

/* One call for each shader that the lanes name, or for each record if the shader reads its own. */
static void run_records(const struct sc_ray_call *call, struct table table,
                        const union sc_row *indices, enum sc_stage stage, sc_lane_mask lanes)
{
    struct batch {
        const struct sc_shader *shader;
        const struct sc_shader_group *record;
        sc_lane_mask lanes;
    } batches[SC_LANES];
    uint32_t count = 0;

    while (lanes && table.address) {
        uint32_t index = indices->u[__builtin_ctz(lanes)], batch = 0;
        sc_lane_mask alike = lanes & sc_mask_of(indices->u == index);
        const struct sc_shader_group *record = (const void *)(table.address + index * table.stride);
        const struct sc_shader *shader =
            !call->base.bindings->checks || passes_checks(call, &table, index, stage)
                ? shader_in(record, stage)
                : NULL;

        lanes &= ~alike;
        if (!shader || shader->info.stage != stage)
            continue;
        while (batch < count &&
               (batches[batch].shader != shader ||
                (shader->info.flags & SC_SHADER_READS_RECORD && batches[batch].record != record)))
            batch++;
        if (batch == count)
            batches[count++] = (struct batch){shader, record};
        batches[batch].lanes |= alike;
    }
    for (uint32_t i = 0; i < count; i++)
        run_shader(*call, batches[i].shader, batches[i].record, batches[i].lanes);
}

static void run_hit_shaders(const struct sc_ray_call *call, const struct sc_hits *hits,
                            enum sc_stage stage, sc_lane_mask lanes)
{
    const struct sc_ray_trace *trace = call->trace;
    union sc_row indices, offsets = {0};

    if (!lanes)
        return;
    SC_FOR_EACH_BIT (lane, lanes)
        offsets.u[lane] = hits->instances[lane]->table_offset;
    indices.u = offsets.u +
                (hits->tag.u & SC_HIT_GEOMETRY) * (trace->table_stride.u & TABLE_OPERAND_MASK) +
                (trace->table_offset.u & TABLE_OPERAND_MASK);
    run_records(call, TABLE(call, "hit", hit), &indices, stage, lanes);
}

/* A triangle's attributes are its barycentrics. */
static void give_barycentrics(const struct sc_hits *hits, union sc_frame_cell *attributes)
{
    sc_i32x16 is_triangle = (hits->tag.u & SC_HIT_TRIANGLE) != 0;

    sc_store(attributes[0].words, is_triangle ? hits->u.u : sc_load(attributes[0].words));
    sc_store(attributes[1].words, is_triangle ? hits->v.u : sc_load(attributes[1].words));
}

/* Asks the any-hit shaders about the candidates, commits those that they keep, and gives those. */
static sc_lane_mask judge_candidates(const struct sc_ray_call *call, sc_lane_mask lanes)
{
    struct sc_ray_trace *trace = call->trace;
    struct sc_ray_query *query = &trace->query;

    trace->verdict.u = sc_condition_of(lanes) ? (uint32_t)SC_ACCEPT_HIT : trace->verdict.u;
    if (call->thread->launch->program->has_any_hit)
        run_hit_shaders(call, &query->candidate, SC_STAGE_ANY_HIT,
                        lanes & sc_mask_of((query->candidate.tag.u & SC_HIT_OPAQUE) == 0));
    lanes &= sc_mask_of(trace->verdict.u != SC_IGNORE_HIT);
    SC_ISA_PICK(sc_commit_candidates)(query, lanes);
    SC_FOR_EACH_BIT (lane, lanes & sc_mask_of(trace->verdict.u == SC_END_RAY))
        query->phase.u[lane] = SC_RAY_ENDED;
    return lanes;
}

void sc_report_hit(const struct sc_ray_call *call, uint32_t lanes,
                   const void *frame __attribute__((unused)),
                   const struct sc_attribute_cells *attributes)
{
    struct sc_ray_trace *trace = call->trace;

    trace->verdict.u = sc_condition_of(lanes) ? (uint32_t)SC_IGNORE_HIT : trace->verdict.u;
    lanes = judge_candidates(call, SC_ISA_PICK(sc_find_nearer)(&trace->query, lanes));
    for (uint32_t i = 0; i < attributes->count; i++) {
        SC_FOR_EACH_BIT (lane, lanes) {
            if (attributes->wide_cells >> i & 1)
                trace->committed_attributes[i].wide[lane] =
                    trace->candidate_attributes[i].wide[lane];
            else
                trace->committed_attributes[i].words[lane] =
                    trace->candidate_attributes[i].words[lane];
        }
    }
}

static struct sc_ray_call call_with(const struct sc_ray_call *call,
                                    const struct sc_passed_cells *payload)
{
    struct sc_ray_call inner = *call;

    inner.payload = (union sc_frame_cell *)((char *)call->base.scratch + payload->offset);
    inner.payload_cells = payload->count;
    return inner;
}

static void search_for_hits(const struct sc_ray_call *call, sc_lane_mask lanes)
{
    const struct sc_ray_program *program = call->thread->launch->program;
    struct sc_ray_query *query = &call->trace->query;
    struct sc_search search = {query, call->base.bindings, program->added_flags,
                               !program->has_any_hit};
    __typeof__(sc_advance_rays) *advance = SC_ISA_PICK(sc_advance_rays);

    while ((lanes = advance(&search, lanes)) && !has_ended(call)) {
        sc_lane_mask boxes = lanes & sc_mask_of((query->candidate.tag.u & SC_HIT_BOX) != 0);

        run_hit_shaders(call, &query->candidate, SC_STAGE_INTERSECTION, boxes);
        if (lanes & ~boxes) {
            give_barycentrics(&query->candidate, call->trace->candidate_attributes);
            judge_candidates(call, lanes & ~boxes);
        }
    }
}

void sc_trace_ray(const struct sc_ray_call *call, uint32_t lanes, struct sc_ray_trace *trace,
                  const struct sc_passed_cells *payload)
{
    const struct sc_ray_query *query = &trace->query;
    struct sc_ray_call inner = call_with(call, payload);

    inner.trace = trace;
    if (++inner.recursion > call->thread->launch->program->max_recursion)
        *call->thread->result = SC_LAUNCH_RECURSED;
    if (has_ended(call))
        return;
    search_for_hits(&inner, lanes);

    sc_lane_mask missed = lanes & sc_mask_of(query->committed.tag.u == 0);
    sc_lane_mask shaded =
        lanes & ~missed &
        sc_mask_of((query->flags.u & (uint32_t)SpvRayFlagsSkipClosestHitShaderKHRMask) == 0);

    if (shaded)
        give_barycentrics(&query->committed, trace->committed_attributes);
    run_hit_shaders(&inner, &query->committed, SC_STAGE_CLOSEST_HIT, shaded);
    run_records(&inner, TABLE(call, "miss", miss),
                &(union sc_row){.u = trace->miss_index.u & MISS_INDEX_MASK}, SC_STAGE_MISS, missed);
}

void sc_execute_callable(const struct sc_ray_call *call, uint32_t lanes,
                         const union sc_frame_cell *indices, const struct sc_passed_cells *data)
{
    struct sc_ray_call inner = call_with(call, data);

    if (!has_ended(call))
        run_records(&inner, TABLE(call, "callable", callable),
                    &(union sc_row){.u = sc_load(indices->words)}, SC_STAGE_CALLABLE, lanes);
}

void sc_generate_rays(const struct sc_ray_call *call, sc_lane_mask lanes)
{
    const VkTraceRaysIndirectCommand2KHR *arguments = &call->thread->launch->arguments;
    struct table table = {"ray generation", arguments->raygenShaderRecordAddress,
                          arguments->raygenShaderRecordSize};

    run_records(call, table, &(union sc_row){0}, SC_STAGE_RAY_GENERATION, lanes);
}
