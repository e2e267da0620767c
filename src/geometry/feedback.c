#include "geometry/feedback.h"
#include "scoria/sparse.h"

#include <string.h>

struct stream_captures {
    uint32_t count;
    uint32_t buffer_mask;
    struct sc_capture captures[SC_SLOT_COUNT];
};

/* The outputs that go to the bound buffers of a stream. */
static void find_captures(const struct sc_queued_draw *draw, uint32_t stream,
                          struct stream_captures *found)
{
    const struct sc_shader_info *info = draw->linkage->last_stage;

    found->count = found->buffer_mask = 0;
    for (uint32_t i = 0; i < info->capture_count; i++) {
        struct sc_capture capture = info->captures[i];

        if (info->feedback_streams[capture.buffer] == stream &&
            capture.offset + sizeof(uint32_t) <= info->feedback_strides[capture.buffer] &&
            draw->parameters.feedback->buffers[capture.buffer].address) {
            found->captures[found->count++] = capture;
            found->buffer_mask |= 1u << capture.buffer;
        }
    }
}

void sc_capture_primitives(struct sc_geometry_worker *worker,
                           const struct sc_primitives *primitives, uint32_t stream)
{
    size_t vertex_count = (size_t)primitives->count * primitives->corner_count;
    struct stream_captures found;

    find_captures(worker->draw, stream, &found);

    struct sc_feedback_block *block = sc_binner_allocate(
        &worker->binner, sizeof(*block) + vertex_count * found.count * sizeof(uint32_t));
    if (!block)
        return;
    *block = (struct sc_feedback_block){
        .draw = worker->draw,
        .stream = stream,
        .corner_count = primitives->corner_count,
        .primitive_count = primitives->count,
    };
    *worker->feedback_tail = block;
    worker->feedback_tail = &block->next;

    uint32_t *value = block->values;
    for (size_t corner = 0; corner < vertex_count; corner++) {
        for (uint32_t i = 0; i < found.count; i++)
            *value++ = sc_vertex_value(&primitives->vertices, primitives->corners[corner],
                                       found.captures[i].row)
                           .u;
    }
}

static void place_block(struct sc_feedback_block *block)
{
    const uint16_t *strides = block->draw->linkage->last_stage->feedback_strides;
    struct sc_feedback *feedback = block->draw->parameters.feedback;
    struct stream_captures found;
    uint64_t fitting = block->primitive_count;

    find_captures(block->draw, block->stream, &found);
    SC_FOR_EACH_BIT (buffer, found.buffer_mask) {
        uint64_t size = feedback->buffers[buffer].size, offset = feedback->offsets[buffer];
        uint64_t room = offset < size ? size - offset : 0;

        fitting = SC_MIN(fitting, room / (strides[buffer] * block->corner_count));
    }
    SC_FOR_EACH_BIT (buffer, fitting ? found.buffer_mask : 0) {
        block->destinations[buffer] =
            sc_address_for_writing(feedback->buffers[buffer].address) + feedback->offsets[buffer];
        feedback->offsets[buffer] += fitting * block->corner_count * strides[buffer];
    }
    sc_count(block->draw, SC_COUNT_FEEDBACK_NEEDED + block->stream, block->primitive_count);
    sc_count(block->draw, SC_COUNT_FEEDBACK_WRITTEN + block->stream, fitting);
    block->primitive_count = fitting;
}

void sc_place_feedback(struct sc_feedback_block *blocks)
{
    for (struct sc_feedback_block *block = blocks; block; block = block->next)
        place_block(block);
}

void sc_write_feedback(const struct sc_feedback_block *blocks)
{
    for (const struct sc_feedback_block *block = blocks; block; block = block->next) {
        const uint16_t *strides = block->draw->linkage->last_stage->feedback_strides;
        size_t vertex_count = (size_t)block->primitive_count * block->corner_count;
        const uint32_t *value = block->values;
        struct stream_captures found;

        find_captures(block->draw, block->stream, &found);
        for (size_t vertex = 0; vertex < vertex_count; vertex++) {
            for (uint32_t i = 0; i < found.count; i++) {
                struct sc_capture capture = found.captures[i];

                memcpy(block->destinations[capture.buffer] + vertex * strides[capture.buffer] +
                           capture.offset,
                       value++, sizeof(*value));
            }
        }
    }
}
