#include "command/printer.h"

#include <inttypes.h>
#include <string.h>

#include "command/commands.h"

/* Spaces for each level of labels, renderings and calls. */
#define INDENT 2

struct printer {
    FILE *file;
    int depth;
};

#define PRINT(...) fprintf(out->file, __VA_ARGS__)

/* Defines how a record's operands print, after its name. */
#define PRINTER(name)                                                     \
    static void print_##name(struct printer *out __attribute__((unused)), \
                             const struct sc_cmd_##name *command __attribute__((unused)))

static void print_stream(struct printer *out, const struct sc_recording *recording);

/* The application's words stay on one line, and inside their quotes. */
static void print_quoted(FILE *file, const char *text)
{
    fputc('"', file);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c == '"' || *c == '\\')
            fprintf(file, "\\%c", *c);
        else if (*c < ' ' || *c == 0x7f)
            fprintf(file, "\\x%02x", *c);
        else
            fputc(*c, file);
    }
    fputc('"', file);
}

void sc_print_identity(FILE *file, const struct sc_identity *identity)
{
    fprintf(file, "%s ", identity->type);
    if (identity->name[0])
        print_quoted(file, identity->name);
    else
        fprintf(file, "%#" PRIx64, identity->handle);
}

static void print_words(struct printer *out, const uint8_t *bytes, size_t size,
                        enum sc_word_kind kind)
{
    for (size_t at = 0; at < size; at += kind == SC_WORD_BYTE ? 1 : sizeof(uint32_t)) {
        union {
            int32_t integer;
            float real;
        } word = {bytes[at]};

        if (kind != SC_WORD_BYTE)
            memcpy(&word, bytes + at, sizeof(word));
        if (kind == SC_WORD_FLOAT)
            PRINT(" %g", word.real);
        else
            PRINT(" %d", word.integer);
    }
}

static void print_range(struct printer *out, struct sc_buffer_range range)
{
    PRINT(" %p (%" PRIu64 " bytes)", (void *)range.address, range.size);
}

static void print_rectangle(struct printer *out, VkRect2D area)
{
    PRINT(" %ux%u at %d,%d", area.extent.width, area.extent.height, area.offset.x, area.offset.y);
}

static void print_surface(struct printer *out, const char *role, const struct sc_surface *surface)
{
    PRINT(" %s=[%p %s %ux%ux%u", role, (void *)surface->base, sc_format_get(surface->format)->name,
          surface->width, surface->height, surface->slices);
    if (surface->samples > 1)
        PRINT(" samples=%u", surface->samples);
    PRINT("]");
}

static void print_offset(struct printer *out, const char *word, VkOffset3D offset)
{
    PRINT(" %s %d,%d,%d", word, offset.x, offset.y, offset.z);
}

/* Without a known format, a colour prints as its bits. */
static void print_clear_value(struct printer *out, const VkClearValue *value,
                              VkImageAspectFlags aspects, VkFormat format)
{
    const uint32_t *words = value->color.uint32;

    if (aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        PRINT(" %g", value->depthStencil.depth);
    if (aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
        PRINT(" %u", value->depthStencil.stencil);
    if (!(aspects & VK_IMAGE_ASPECT_COLOR_BIT))
        return;
    if (format == VK_FORMAT_UNDEFINED)
        PRINT(" %#x %#x %#x %#x", words[0], words[1], words[2], words[3]);
    else
        print_words(out, (const uint8_t *)words, sizeof(value->color),
                    sc_format_is_integer(sc_format_get(format)) ? SC_WORD_UNSIGNED : SC_WORD_FLOAT);
}

static void print_clear(struct printer *out, const struct sc_surface *surface,
                        const VkClearValue *value)
{
    PRINT(" clear to");
    print_clear_value(out, value, sc_format_get(surface->format)->aspects, surface->format);
}

PRINTER(bind_graphics)
{
    static const char *const stages[] = {"vertex",   "control", "evaluation", "geometry",
                                         "fragment", "task",    "mesh"};

    for (int stage = 0; stage < SC_GRAPHICS_STAGES; stage++) {
        if (command->program->shaders[stage])
            PRINT(" %s=%p", stages[stage], (const void *)command->program->shaders[stage]);
    }
}

PRINTER(bind_shader)
{
    PRINT(" %s=%p", sc_stage_name(command->stage), (const void *)command->shader);
    if (command->shader && sc_has_workgroups(command->stage)) {
        const uint32_t *size = command->shader->info.workgroup_size;

        PRINT(" workgroup=%ux%ux%u", size[0], size[1], size[2]);
    }
}

PRINTER(bind_descriptor_buffers)
{
    for (size_t i = 0; i < SC_COUNT(command->addresses) && command->addresses[i]; i++)
        PRINT(" %p", (const void *)command->addresses[i]);
}

PRINTER(bind_heap)
{
    PRINT(" %s", command->kind == SC_SAMPLER_HEAP ? "samplers" : "resources");
    print_range(out,
                (struct sc_buffer_range){(uint8_t *)command->heap.address, command->heap.size});
}

PRINTER(bind_set_in_buffer)
{
    PRINT(" %s set=%u buffer=%u offset=%" PRIu64, sc_bind_points[command->bind_point].name,
          command->set, command->buffer, command->offset);
}

PRINTER(set_state)
{
    const struct sc_state_info *info = &sc_state_infos[command->state];

    PRINT(" %s", info->member);
    if (command->offset != info->offset)
        PRINT(" from byte %d", command->offset - info->offset);
    PRINT(" =");
    print_words(out, command->bytes, command->size, info->kind);
}

PRINTER(bind_set)
{
    PRINT(" %s set=%u %p", sc_bind_points[command->bind_point].name, command->set,
          (const void *)command->descriptors);
    for (uint32_t i = 0; i < command->offset_count; i++)
        PRINT(" +%u", command->offsets[i]);
}

PRINTER(push_descriptors)
{
    PRINT(" %s set=%u offset=%u size=%u", sc_bind_points[command->bind_point].name, command->set,
          command->offset, command->size);
}

PRINTER(push_constants)
{
    SC_FOR_EACH_BIT (bind_point, command->bind_points)
        PRINT(" %s", sc_bind_points[bind_point].name);
    PRINT(" offset=%u =", command->offset);
    for (uint32_t i = 0; i < command->size / sizeof(uint32_t); i++)
        PRINT(" %#x", ((const uint32_t *)command->bytes)[i]);
}

PRINTER(bind_vertex_buffers)
{
    PRINT(" first=%u", command->first);
    for (uint32_t i = 0; i < command->count; i++)
        print_range(out, command->buffers[i]);
}

PRINTER(bind_index_buffer)
{
    PRINT(" bits=%u", command->index_size * 8);
    print_range(out, command->buffer);
}

PRINTER(set_restart_index)
{
    PRINT(" %#x", command->index);
}

PRINTER(bind_feedback_buffer)
{
    PRINT(" binding=%u", command->binding);
    print_range(out, command->buffer);
}

static void print_attachment(struct printer *out, const char *role,
                             const struct sc_attachment *attachment)
{
    if (!attachment->surface.base)
        return;
    PRINT("\n%*s", (out->depth + 2) * INDENT - 1, "");
    print_surface(out, role, &attachment->surface);
    if (attachment->load_op == VK_ATTACHMENT_LOAD_OP_CLEAR)
        print_clear(out, &attachment->surface, &attachment->clear_value);
    else if (attachment->load_op == VK_ATTACHMENT_LOAD_OP_LOAD)
        PRINT(" load");
    if (attachment->store_op == VK_ATTACHMENT_STORE_OP_STORE)
        PRINT(" store");
    if (attachment->implicit_samples)
        PRINT(" drawn with %u samples", attachment->implicit_samples);
    if (attachment->resolve.base)
        print_surface(out, "resolve", &attachment->resolve);
}

PRINTER(stripes)
{
    for (uint32_t i = 0; i < command->count; i++)
        print_rectangle(out, command->areas[i]);
}

PRINTER(begin_rendering)
{
    const struct sc_rendering *rendering = &command->rendering;

    print_rectangle(out, rendering->area);
    PRINT(" layers=%u views=%#x%s", rendering->layer_count, rendering->view_mask,
          command->resuming ? " resuming" : "");
    if (sc_is_turned(rendering->transform))
        PRINT(" turned by %d degrees", 90 * __builtin_ctz(rendering->transform));
    if (rendering->rates.surface.base)
        print_surface(out, "shading rates", &rendering->rates.surface);
    for (uint32_t i = 0; i < rendering->color_count; i++)
        print_attachment(out, "color", &rendering->colors[i]);
    print_attachment(out, "depth", &rendering->depth);
    print_attachment(out, "stencil", &rendering->stencil);
    out->depth++;
}

PRINTER(end_rendering)
{
    PRINT("%s", command->suspending ? " suspending" : "");
}

PRINTER(clear_attachment)
{
    PRINT(" aspects=%#x color=%u", command->attachment.aspectMask,
          command->attachment.colorAttachment);
    print_rectangle(out, command->rectangle.rect);
    PRINT(" layers=%u+%u", command->rectangle.baseArrayLayer, command->rectangle.layerCount);
    PRINT(" to");
    print_clear_value(out, &command->attachment.clearValue, command->attachment.aspectMask,
                      VK_FORMAT_UNDEFINED);
}

PRINTER(draw)
{
    const VkDrawIndirectCommand *draw = &command->arguments;

    PRINT(" vertices=%u+%u instances=%u+%u", draw->firstVertex, draw->vertexCount,
          draw->firstInstance, draw->instanceCount);
}

PRINTER(draw_indexed)
{
    const VkDrawIndexedIndirectCommand *draw = &command->arguments;

    PRINT(" indices=%u+%u vertex_offset=%d instances=%u+%u", draw->firstIndex, draw->indexCount,
          draw->vertexOffset, draw->firstInstance, draw->instanceCount);
}

PRINTER(draw_meshes)
{
    PRINT(" %ux%ux%u", command->arguments.groupCountX, command->arguments.groupCountY,
          command->arguments.groupCountZ);
}

PRINTER(draw_indirect)
{
    PRINT("%s %p stride=%u draws=%u",
          command->kind == SC_DRAW_INDICES  ? " indexed"
          : command->kind == SC_DRAW_MESHES ? " meshes"
                                            : "",
          (const void *)command->arguments, command->stride, command->max_count);
    if (command->count)
        PRINT(" or fewer, as %p says", (const void *)command->count);
}

PRINTER(draw_byte_count)
{
    PRINT(" counter=%p offset=%u stride=%u instances=%u+%u", (const void *)command->counter,
          command->counter_offset, command->vertex_stride, command->first_instance,
          command->instance_count);
}

static void print_counters(struct printer *out, uint32_t *const counters[])
{
    for (int i = 0; i < SC_MAX_FEEDBACK_BUFFERS; i++) {
        if (counters[i])
            PRINT(" counter%d=%p", i, (void *)counters[i]);
    }
}

PRINTER(begin_feedback)
{
    print_counters(out, command->counters);
}

PRINTER(end_feedback)
{
    print_counters(out, command->counters);
}

PRINTER(begin_condition)
{
    PRINT(" %p%s", (const void *)command->predicate, command->inverted ? " inverted" : "");
}

PRINTER(end_condition)
{
}

PRINTER(dispatch)
{
    const uint32_t *count = command->group_count, *base = command->base_group;

    PRINT(" %ux%ux%u at %u,%u,%u", count[0], count[1], count[2], base[0], base[1], base[2]);
}

PRINTER(dispatch_indirect)
{
    PRINT(" %p", (const void *)command->arguments);
}

PRINTER(bind_rays)
{
    PRINT(" shaders=%u recursion=%u", command->program->shader_count,
          command->program->max_recursion);
}

PRINTER(trace_rays)
{
    if (command->indirect || command->size)
        PRINT(" %p", command->indirect ? (const void *)command->indirect : command->size);
    else
        PRINT(" %ux%ux%u", command->arguments.width, command->arguments.height,
              command->arguments.depth);
}

PRINTER(ray_geometry)
{
    PRINT(" %u %p%s", command->index, (const void *)command->geometry.data,
          command->geometry.is_opaque ? " opaque" : "");
    if (command->range)
        PRINT(" range=%p", (const void *)command->range);
    else
        PRINT(" primitives=%u", command->geometry.range.primitiveCount);
}

PRINTER(build_structure)
{
    static const char *const kinds[] = {"triangles", "boxes", "instances"};

    print_range(out, (struct sc_buffer_range){(uint8_t *)command->build.destination,
                                              command->build.capacity});
    PRINT(" of %s", kinds[command->build.kind % SC_COUNT(kinds)]);
    if (command->build.source)
        PRINT(" as an update of %p", (const void *)command->build.source);
}

PRINTER(copy_structure)
{
    static const char *const modes[] = {"clone", "compact", "serialize", "deserialize"};

    PRINT(" %s %p to %p", modes[command->copy.mode % SC_COUNT(modes)], command->copy.source,
          command->copy.destination);
}

PRINTER(measure_structure)
{
    PRINT(" %p type=%d query=%p", (const void *)command->structure, command->type,
          (void *)command->query);
}

PRINTER(device_mask)
{
    PRINT(" %#x", command->mask);
}

PRINTER(rendering_devices)
{
    PRINT(" %#x", command->mask);
    for (uint32_t i = 0; i < command->area_count; i++)
        print_rectangle(out, command->areas[i]);
}

PRINTER(generated)
{
    print_range(out, command->sequences);
    PRINT(" sequences=%u", command->max_count);
    if (command->count)
        PRINT(" or fewer, by %p", (const void *)command->count);
}

static void print_list(struct printer *out, const struct sc_indirect_list *list)
{
    PRINT(" %p count=%u stride=%" PRIu64, (const void *)list->first, list->count, list->stride);
}

PRINTER(copy_indirect)
{
    print_list(out, &command->copies);
}

PRINTER(upload_indirect)
{
    print_list(out, &command->copies);
    PRINT(" to=[%p %s]", (void *)command->image.planes[0].base, command->image.format->name);
}

PRINTER(copy_memory)
{
    PRINT(" %p to", (const void *)command->source);
    print_range(out, (struct sc_buffer_range){command->destination, command->size});
}

PRINTER(fill_memory)
{
    print_range(out, command->destination);
    PRINT(" word=%#x", command->word);
}

PRINTER(update_memory)
{
    print_range(out, (struct sc_buffer_range){command->destination, command->size});
}

static void print_copy(struct printer *out, const struct sc_surface_copy *copy)
{
    PRINT(" %ux%ux%u", copy->extent.width, copy->extent.height, copy->extent.depth);
    print_surface(out, "source", &copy->source);
    print_offset(out, "at", copy->source_offset);
    print_surface(out, "destination", &copy->destination);
    print_offset(out, "at", copy->destination_offset);
}

PRINTER(copy_surface)
{
    print_copy(out, &command->copy);
}

PRINTER(resolve_surface)
{
    print_copy(out, &command->resolve);
    PRINT(" mode=%#x", command->mode);
}

PRINTER(blit_surface)
{
    const struct sc_surface_blit *blit = &command->blit;

    PRINT(" %s", blit->filter == VK_FILTER_LINEAR ? "linear" : "nearest");
    print_surface(out, "source", &blit->source);
    print_offset(out, "from", blit->source_corners[0]);
    print_offset(out, "to", blit->source_corners[1]);
    print_surface(out, "destination", &blit->destination);
    print_offset(out, "from", blit->destination_corners[0]);
    print_offset(out, "to", blit->destination_corners[1]);
}

PRINTER(clear_surface)
{
    print_surface(out, "surface", &command->clear.surface);
    print_rectangle(out, command->clear.area);
    print_clear(out, &command->clear.surface, &command->clear.value);
}

PRINTER(barrier)
{
}

PRINTER(set_event)
{
    PRINT(" %p %s", (void *)command->event, command->set ? "set" : "reset");
}

PRINTER(wait_event)
{
    PRINT(" %p", (void *)command->event);
}

PRINTER(reset_queries)
{
    PRINT(" %p count=%u", (void *)command->queries.first, command->queries.count);
}

PRINTER(begin_query)
{
    PRINT(" %p counters=%#" PRIx64, (void *)command->query.first, command->counters);
}

PRINTER(end_query)
{
    PRINT(" %p", (void *)command->query.first);
}

PRINTER(begin_profile)
{
    PRINT(" %p", (void *)command->profile.queries.first);
    for (uint32_t pass = 0; pass < command->profile.passes.count; pass++)
        PRINT(" counters=%#" PRIx64, command->profile.passes.counters[pass]);
}

PRINTER(end_profile)
{
    PRINT(" %p", (void *)command->profile.queries.first);
}

PRINTER(write_timestamp)
{
    PRINT(" %p", (void *)command->query.first);
}

PRINTER(copy_queries)
{
    PRINT(" %p count=%u to %p stride=%" PRIu64 " flags=%#x", (void *)command->queries.first,
          command->queries.count, (void *)command->destination, command->stride, command->flags);
}

PRINTER(call)
{
    PRINT(" ");
    print_stream(out, command->use.secondary);
}

PRINTER(label)
{
    static const char *const kinds[] = {"begin ", "end", "insert "};

    PRINT(" %s", kinds[command->kind]);
    if (command->kind != SC_LABEL_END)
        print_quoted(out->file, command->text);
    out->depth += command->kind == SC_LABEL_BEGIN;
}

PRINTER(source)
{
    PRINT("# %u %s", command->number, command->entry_point);
}

PRINTER(use)
{
    PRINT(", ");
    sc_print_identity(out->file, &command->object);
}

static const char *const names[] = {
#define X(name) #name,
    SC_COMMANDS(X)
#undef X
};

static bool closes_a_level(const struct sc_record *record)
{
    return record->opcode == SC_OP_end_rendering ||
           (record->opcode == SC_OP_label &&
            ((const struct sc_cmd_label *)(record + 1))->kind == SC_LABEL_END);
}

/* Leaves its last line open. */
static void print_stream(struct printer *out, const struct sc_recording *recording)
{
    struct sc_stream_reader reader = sc_stream_read(&recording->stream);
    struct printer inner = {out->file, out->depth + 1};
    struct sc_identity identity = sc_recording_identity(recording);

    sc_print_identity(out->file, &identity);
    for (const struct sc_record *record; (record = sc_stream_next(&reader));) {
        /* A label may end in a later buffer than it began in. */
        if (closes_a_level(record) && inner.depth > out->depth + 1)
            inner.depth--;

        /* A call and its objects are one line of comment. */
        if (record->opcode != SC_OP_use)
            PRINT("\n%*s", inner.depth * INDENT, "");
        if (record->opcode != SC_OP_use && record->opcode != SC_OP_source)
            PRINT("%s", names[record->opcode]);
        switch ((enum sc_opcode)record->opcode) {
#define X(name)                                           \
    case SC_OP_##name:                                    \
        print_##name(&inner, (const void *)(record + 1)); \
        break;
            SC_COMMANDS(X)
#undef X
        }
    }
}

void sc_print_recording(FILE *file, const struct sc_recording *recording)
{
    print_stream(&(struct printer){file}, recording);
    fputc('\n', file);
}
