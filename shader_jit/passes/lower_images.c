/*
 * A call to a texture routine costs several times what reading a texel does, since every vector
 * register is saved around it. So where the format can be foreseen, the shader tests the view's
 * sc_direct_texels, and gathers and unpacks the texels itself. Any other view takes the call.
 *
 * With AVX-512, lanes that are a 4x4 block of a workgroup permute 32-bit texels out of a window of
 * 2x2 blocks instead, and take the call if one of them lies outside it.
 */
#include "base/settings.h"
#include "format/format.h"
#include "shader_jit/ir/lanes.h"
#include "shader_jit/ir/rewrite.h"
#include "shader_jit/passes/passes.h"
#include "shader_jit/passes/shapes.h"

#define WORD_SIZE 4
#define BLOCK_SIDE 4
#define WINDOW_SIDE (2 * BLOCK_SIDE)
#define SLICE_AXIS 2
/* Each is compiled twice. */
#define MAX_DIRECT_READS 64

struct lowering {
    struct ir_rewriter rewriter;
    uint32_t direct_reads;
};

struct read {
    struct ir_node *old;
    struct ir_node *rows[4]; /* Old, or null where unused. */
    const struct sc_format *format;
    struct ir_node *mask, *view;
};

/*
 * What one coordinate contributes. A filter's taps have rows and columns in common, so these are
 * built outside the branches, where the builder can share them.
 */
struct axis {
    struct ir_node *inside;
    struct ir_node *offsets[2];        /* Bytes: of each lane's texel, or of a window's blocks. */
    struct ir_node *place, *in_second; /* Of a window. */
};

static struct ir_node *member(struct ir_program *ir, enum ir_type type, struct ir_node *structure,
                              size_t offset)
{
    return ir_load(ir, type, (struct ir_address){.base = structure, .access.offset = offset});
}

#define DIRECT_MEMBER(ir, type, read, name) \
    member(ir, type, (read)->view, offsetof(struct sc_view_header, direct.name))

static struct read describe(struct ir_program *ir, struct ir_node *old)
{
    struct read read = {
        .old = old,
        .format = sc_format_get(old->immediate.image.likely_format),
        .mask = ir_map(ir, old->operands[IR_MASK]),
        .view = member(ir, IR_I64, ir_map(ir, old->operands[IR_IMAGE_VIEW]),
                       offsetof(struct sc_image_descriptor, view)),
    };

    for (struct ir_node *next = old->next; next && next->op != IR_READ_IMAGE; next = next->next) {
        if (next->op == IR_TEXEL && next->operands[0] == old)
            read.rows[next->immediate.bits] = next;
    }
    return read;
}

/* Null if the image has no such axis. */
static struct ir_node *coordinate_of(struct ir_program *ir, const struct read *read, uint32_t axis)
{
    return ir_map(ir, read->old->operands[IR_IMAGE_OPERAND(coordinates) + axis]);
}

static struct ir_node *size_of(struct ir_program *ir, const struct read *read, uint32_t axis)
{
    return member(ir, IR_I32, read->view,
                  offsetof(struct sc_view_header, direct.size) + axis * sizeof(uint32_t));
}

/* The part of a texel's index in its block that one coordinate gives: see scoria/surface.h. */
static struct ir_node *place_in_block(struct ir_program *ir, struct ir_node *coordinate,
                                      uint32_t axis)
{
    struct ir_node *spread = ir_binary(ir, IR_IADD, ir_with(ir, IR_AND, coordinate, 3),
                                       ir_with(ir, IR_AND, coordinate, 2));

    return ir_with(ir, IR_IMUL, spread, 1 + axis);
}

static struct ir_node *block_offset(struct ir_program *ir, const struct read *read,
                                    struct ir_node *coordinate, uint32_t axis)
{
    return ir_binary(ir, IR_IMUL, ir_with(ir, IR_UDIV, coordinate, BLOCK_SIDE),
                     axis ? DIRECT_MEMBER(ir, IR_I32, read, row_pitch)
                          : ir_u32(ir, SC_LANES * read->format->block_bytes));
}

static struct axis gathered_axis(struct ir_program *ir, const struct read *read, uint32_t axis)
{
    struct ir_node *coordinate = coordinate_of(ir, read, axis), *offset;

    if (!coordinate)
        return (struct axis){ir_bool(ir, true), {ir_u32(ir, 0)}};
    if (axis == SLICE_AXIS)
        offset = ir_binary(ir, IR_IMUL, coordinate, DIRECT_MEMBER(ir, IR_I32, read, slice_pitch));
    else
        offset = ir_binary(
            ir, IR_IADD, block_offset(ir, read, coordinate, axis),
            ir_with(ir, IR_IMUL, place_in_block(ir, coordinate, axis), read->format->block_bytes));
    return (struct axis){ir_binary(ir, IR_ULT, coordinate, size_of(ir, read, axis)), {offset}};
}

/* The window starts at the block of the first lane, and ends with the image if that is sooner. */
static struct axis window_axis(struct ir_program *ir, const struct read *read, uint32_t axis)
{
    struct ir_node *coordinate = coordinate_of(ir, read, axis), *size = size_of(ir, read, axis);
    struct ir_node *start = ir_binary(
        ir, IR_UMIN, ir_with(ir, IR_AND, ir_read_lane(ir, coordinate, 0), -BLOCK_SIDE), size);
    struct ir_node *span = ir_with(ir, IR_UMIN, ir_binary(ir, IR_ISUB, size, start), WINDOW_SIDE);
    struct ir_node *last = ir_with(ir, IR_ISUB, ir_binary(ir, IR_IADD, start, span), 1);
    struct ir_node *distance = ir_binary(ir, IR_ISUB, coordinate, start);

    return (struct axis){
        .inside = ir_binary(ir, IR_ULT, distance, span),
        .offsets = {block_offset(ir, read, start, axis), block_offset(ir, read, last, axis)},
        .place = place_in_block(ir, coordinate, axis),
        .in_second = ir_binary(ir, IR_SLT, ir_u32(ir, BLOCK_SIDE - 1), distance),
    };
}

static struct ir_node *load_window(struct ir_program *ir, struct ir_address address,
                                   const struct axis axes[2])
{
    struct ir_node *place = ir_binary(ir, IR_OR, axes[0].place, axes[1].place), *words[4];

    address.access.elements = SC_ALL_LANES;
    for (uint32_t block = 0; block < 4; block++) {
        address.offset =
            ir_binary(ir, IR_IADD, axes[0].offsets[block % 2], axes[1].offsets[block / 2]);
        words[block] = IR_BUILD(ir, IR_PERMUTE, IR_I32, IR_NO_IMMEDIATE,
                                ir_access(ir, IR_LOAD_ROW, IR_I32, address, NULL, NULL), place);
    }
    return ir_select(ir, axes[1].in_second, ir_select(ir, axes[0].in_second, words[3], words[2]),
                     ir_select(ir, axes[0].in_second, words[1], words[0]));
}

static void gather_words(struct ir_program *ir, struct ir_address address, uint32_t bytes,
                         struct ir_node *words[4])
{
    struct ir_node *mask = address.mask, *zero = ir_u32(ir, 0);

    if (bytes <= WORD_SIZE) {
        words[0] = ir_to_word(ir, ir_load(ir, ir_integer_type(8 * bytes), address));
    } else if (bytes == 2 * WORD_SIZE) {
        struct ir_node *pair = ir_load(ir, IR_I64, address);

        words[0] = ir_convert(ir, IR_NARROW, IR_I32, pair);
        words[1] = ir_convert(ir, IR_NARROW, IR_I32, ir_with(ir, IR_LSHR, pair, 32));
    } else {
        /* These become a short load for each lane, which is quicker without a mask. */
        address.offset = ir_select(ir, mask, address.offset, zero);
        address.mask = NULL;
        for (uint32_t i = 0; i < 4; i++, address.access.offset += WORD_SIZE)
            words[i] = ir_select(ir, mask, ir_load(ir, IR_I32, address), zero);
    }
}

/* As sc_unpack gives it, for the kinds of channel that a likely format may have. */
static struct ir_node *unpack(struct ir_program *ir, const struct sc_format *format, uint32_t row,
                              struct ir_node *const *words)
{
    struct sc_channel channel = format->channels[row];
    struct ir_node *word = words[channel.shift / 32];

    if (!channel.bits)
        return sc_format_is_integer(format) ? ir_u32(ir, row == 3) : ir_float(ir, IR_F32, row == 3);
    if (channel.bits == 32)
        return word;
    word = ir_with(ir, IR_LSHR, word, channel.shift % 32);
    if (format->numeric == SC_SFLOAT)
        return ir_convert(ir, IR_HALF_TO_FLOAT, IR_F32, ir_convert(ir, IR_NARROW, IR_I16, word));

    uint32_t largest = (1u << channel.bits) - 1;
    struct ir_node *code = ir_with(ir, IR_AND, word, largest);

    if (format->numeric == SC_UINT)
        return code;
    return ir_with_float(ir, IR_FMUL, ir_convert(ir, IR_SIGNED_TO_FLOAT, IR_F32, code),
                         1.0f / (float)largest);
}

/* With no `words`, the view's routine gives the rows. */
static void jump_with_rows(struct ir_program *ir, const struct read *read,
                           struct ir_node *const *words, struct ir_scope *end)
{
    struct ir_node *values[4];
    uint32_t count = 0;

    if (!words)
        ir_copy(&(struct ir_rewriter){ir}, read->old);
    for (uint32_t i = 0; i < 4; i++) {
        const struct ir_node *row = read->rows[i];

        if (row) {
            values[count++] =
                words ? ir_convert(ir, IR_BITCAST, row->type, unpack(ir, read->format, i, words))
                      : IR_BUILD(ir, IR_TEXEL, row->type, row->immediate, read->old->replacement);
        }
    }
    ir_jump(ir, end, values, count);
}

static void build_read(struct ir_program *ir, const struct read *read, bool by_window)
{
    struct ir_address address = {.base = DIRECT_MEMBER(ir, IR_I64, read, base),
                                 .access.space = IR_SPACE_BUFFER};
    struct ir_node *takes_call =
        ir_with(ir, IR_INE, DIRECT_MEMBER(ir, IR_I32, read, format), read->format->format);
    struct ir_node *inside = ir_bool(ir, true), *offset = ir_u32(ir, 0), *words[4] = {0};
    struct axis axes[3];

    for (uint32_t i = 0; i < (by_window ? 2 : 3); i++) {
        axes[i] = by_window ? window_axis(ir, read, i) : gathered_axis(ir, read, i);
        inside = ir_binary(ir, IR_AND, inside, axes[i].inside);
        offset = ir_binary(ir, IR_IADD, offset, axes[i].offsets[0]);
    }
    if (by_window) {
        struct ir_node *strays = ir_binary(ir, IR_AND, read->mask, ir_not(ir, inside));

        takes_call = ir_binary(ir, IR_OR, takes_call, ir_unary(ir, IR_ANY, strays));
    }

    struct ir_scope *end = ir_begin_block(ir);

    ir_begin_if(ir, takes_call);
    ir->scope->is_rare = true;
    jump_with_rows(ir, read, NULL, end);
    ir_end_if(ir);
    if (by_window) {
        words[0] = load_window(ir, address, axes);
    } else {
        address.mask = ir_binary(ir, IR_AND, read->mask, inside);
        address.offset = offset;
        gather_words(ir, address, read->format->block_bytes, words);
    }
    jump_with_rows(ir, read, words, end);

    struct ir_node **values = ir_end_block(ir);

    for (uint32_t i = 0; i < 4; i++) {
        if (read->rows[i])
            read->rows[i]->replacement = *values++;
    }
}

static bool has_likely_format(const struct ir_node *node)
{
    return node->op == IR_READ_IMAGE && node->immediate.image.likely_format;
}

static void visit(struct ir_rewriter *rewriter, struct ir_node *old)
{
    struct lowering *lowering = (struct lowering *)rewriter;
    struct ir_program *ir = rewriter->ir;

    if (has_likely_format(old) && ir_is_uniform(old->operands[IR_IMAGE_VIEW]) &&
        lowering->direct_reads++ < MAX_DIRECT_READS) {
        struct read read = describe(ir, old);

        build_read(ir, &read,
                   sc_settings()->isa == SC_ISA_AVX512 && ir->lanes_are_block &&
                       read.format->block_bytes == WORD_SIZE &&
                       !coordinate_of(ir, &read, SLICE_AXIS));
    } else if (old->op != IR_TEXEL || !old->replacement) {
        ir_copy(rewriter, old);
    }
}

bool ir_lower_images(struct ir_program *ir)
{
    struct lowering lowering = {{ir, visit}};
    bool any = false;

    IR_FOR_EACH_NODE (node, ir)
        any |= has_likely_format(node);
    /* The baseline has no gather. */
    if (!any || sc_settings()->isa == SC_ISA_BASELINE)
        return false;
    ir_analyse_shapes(ir, IR_WITH_MASKS);
    ir_rewrite(&lowering.rewriter);
    return true;
}
