/*
 * The IR: structured SSA on scalars, written for one invocation. A value that differs between
 * invocations becomes a vector of 16 lanes only in the machine code.
 *
 * A program is a tree of scopes, each a list of nodes. A value may be used later in its own scope
 * and in the scopes inside it, and leaves a scope only as the argument of a jump.
 *
 * Everything lives in the program's arena. A failure, running out of memory included, leaves
 * through ir_fail, so no caller checks for one.
 */
#pragma once

#include <setjmp.h>
#include <stdio.h>

#include "base/arena.h"
#include "base/cpu.h"
#include "scoria/shader.h"
#include "shader_jit/ir/ops.h"

/* Passes recurse once for each level, on a thread whose stack may be small. */
#define IR_MAX_DEPTH 512
/* In one version of a program. Past this, LLVM would take minutes. */
#define IR_MAX_NODES 1000000
/* Bytes for each thread. Offsets into scratch are signed 32-bit numbers. */
#define IR_MAX_SCRATCH (1u << 30)

/* Bytes, left free at both ends of scratch: a whole row may be accessed around any element. */
#define IR_SCRATCH_SLACK (SC_LANES * sizeof(uint64_t))

enum ir_type { IR_VOID, IR_BOOL, IR_I8, IR_I16, IR_I32, IR_I64, IR_F32, IR_F64 };

/* Memory in one space never overlaps memory that is written in another. */
enum ir_space { IR_SPACE_CONSTANT, IR_SPACE_BUFFER, IR_SPACE_SHARED, IR_SPACE_PRIVATE };

enum ir_access_flags {
    IR_ACCESS_SAFE = 1 << 0,     /* It can't fault, even where the shader would not reach it. */
    IR_ACCESS_VOLATILE = 1 << 1, /* Other threads may write: it happens as and where written. */
};

/*
 * The address is the 64-bit base, plus the signed 32-bit offset, plus the immediate offset. If
 * there is a limit, an access whose offsets reach past it reads zero and writes nothing.
 */
enum ir_access_operand { IR_MASK, IR_BASE, IR_OFFSET, IR_LIMIT, IR_VALUE, IR_COMPARAND };

enum ir_atomic {
    IR_ATOMIC_EXCHANGE,
    IR_ATOMIC_COMPARE_EXCHANGE,
    IR_ATOMIC_ADD,
    IR_ATOMIC_AND,
    IR_ATOMIC_OR,
    IR_ATOMIC_XOR,
    IR_ATOMIC_UMIN,
    IR_ATOMIC_UMAX,
    IR_ATOMIC_SMIN,
    IR_ATOMIC_SMAX,
    IR_ATOMIC_FADD,
    IR_ATOMIC_FMIN,
    IR_ATOMIC_FMAX,
};

/* The addresses of two descriptors, then a value or null for each row of a sc_texel_request. */
enum ir_image_operand { IR_IMAGE_VIEW = 1, IR_IMAGE_SAMPLER, IR_IMAGE_ROWS };
#define IR_IMAGE_OPERAND(member) \
    (IR_IMAGE_ROWS + offsetof(struct sc_texel_request, member) / sizeof(union sc_row))
#define IR_IMAGE_OPERAND_COUNT IR_IMAGE_OPERAND(addresses)

enum ir_interface { IR_INPUTS, IR_OUTPUTS, IR_VERTEX_INPUTS, IR_VERTEX_OUTPUTS, IR_INTERFACES };

enum ir_descriptor_part { IR_DESCRIPTOR_ITSELF, IR_BUFFER_ADDRESS, IR_BUFFER_SIZE };

/* In `lanes`: the lane may hold anything. */
#define IR_ANY_LANE 0xff

/*
 * How a value varies across the lanes, active or not. They fall into rows of `row` lanes, and each
 * is the first of its row plus a constant. So a uniform value has one row and no offsets, and a
 * value of which nothing is known has rows of one.
 */
struct ir_shape {
    const int32_t *offsets; /* For each lane. Null if all are zero. */
    uint8_t row;            /* Zero until it is known. */
    uint8_t zero_bits;      /* The low bits that are zero in the first lane of each row. */
};

/* Scalars that belong to one invocation. No value in it flows round a loop that holds all uses. */
struct ir_variable {
    uint32_t length; /* Scalars. */
    bool blended;    /* It is saved across barriers under masks, not whole. */
    struct ir_shape shape;
    struct ir_variable_uses *uses; /* While a pass needs them. */
    uint32_t scratch_offset;       /* Zero until it has a place. */
};

/*
 * A subroutine of the shader, or else a function of the runtime. Arguments and results pass through
 * a frame in scratch. Shaders don't recurse, so a subroutine has just one.
 */
struct ir_function {
    struct ir_function *next;
    struct ir_scope *root;
    const char *runtime_name;
    void *emitted;
};

/* Every member fills all 16 bytes, so that nodes can be hashed and compared. */
union ir_immediate {
    struct {
        uint64_t bits, high_bits;
    };
    uint8_t lanes[SC_LANES];
    struct ir_access {
        int32_t offset;
        uint32_t epoch;       /* Loads of one address with one epoch give one value. */
        uint16_t elements;    /* Of a row or a quartet: those that are touched. */
        uint8_t space, flags; /* enum ir_space, enum ir_access_flags */
        uint8_t atomic;       /* enum ir_atomic */
        uint8_t first_lane;   /* Of quartets: it and every fourth after it. */
        uint16_t binding;     /* Numbers the buffer's one descriptor, if unaliased; else zero. */
    } access;
    struct {
        struct ir_variable *variable;
        uint64_t index;
    };
    struct {
        struct ir_scope *scope; /* Of a construct; a jump's target; a phi's owner. */
        uint64_t phi_index;
    };
    struct {
        const void *table; /* Constant bytes, in the arena or static. */
        uint64_t table_size;
    };
    struct {
        struct ir_function *function;
        uint64_t function_padding;
    };
    struct {
        enum ir_interface interface;
        uint32_t slot, interpolation;
        enum sc_interpolate_at at;
    } io;
    struct {
        const struct sc_binding_layout *binding;
        uint32_t set;
        enum ir_descriptor_part part;
    } descriptor;
    struct {
        enum sc_image_routine routine;
        struct sc_image_operation operation;
        uint64_t image_padding;
    } image;
};

struct ir_node {
    uint8_t op;   /* enum ir_op */
    uint8_t type; /* enum ir_type */
    bool live;
    bool divergent; /* Of a jump: some of the lanes that must reach its target are elsewhere. */
    uint32_t operand_count;
    uint32_t position; /* In program order, from ir_number. */
    uint32_t hash;
    struct ir_shape shape;
    union ir_immediate immediate;
    struct ir_scope *parent;
    struct ir_node *next;
    struct ir_node *next_jump; /* To the same target. */
    union {
        struct ir_node *replacement; /* Its value in the program that a pass is building. */
        void *emitted;
    };
    struct ir_node *operands[]; /* An optional one may be null. */
};

#define IR_NEVER UINT32_MAX

/* Who made a loop. A pass that rebuilds one keeps its kind. */
enum ir_loop_kind {
    IR_LOOP_OF_SHADER,
    IR_LOOP_OF_DRIVER,
    IR_LOOP_OVER_VECTORS, /* A counted one that runs a region for each vector or subgroup. */
};

/*
 * The body of a construct, or of the program. The former always ends with a jump or a loop.
 *
 *   BLOCK  A jump to it goes to its end. Its phis follow it, and take the jumps' operands.
 *   LOOP   Has one jump to it, the last node of its body, and is left only by jumps to blocks. Its
 *          phis open the body, and take first the loop's operands and then the jump's.
 *   IF     Runs its body if the operand is true.
 */
struct ir_scope {
    struct ir_node *node; /* Null for the program's. */
    struct ir_scope *parent;
    struct ir_node *first, *last;
    struct ir_node *jumps;
    struct ir_node **phis;
    uint32_t phi_count;
    uint32_t depth;
    bool open;       /* It is being built, so its values can be used. */
    bool lane_guard; /* Of an IF that only skips work when no lane is active. */
    enum ir_loop_kind loop_kind;

    /* From ir_number. */
    uint32_t end;
    bool has_barrier, has_image_access;
    uint8_t written_spaces; /* A bit for each enum ir_space. */

    /* From the analysis of shapes. */
    uint32_t divergent_from; /* The position from which lanes may wait at its end, or IR_NEVER. */
    bool loses_lanes;        /* A divergent jump leaves it for a scope further out. */

    struct ir_scope *replacement;
    void *pass_data;
};

/* What the passes and the code generator know of the processor. They read no setting. */
struct ir_target {
    enum sc_isa isa;
    uint32_t vector_registers; /* How many whole vectors its registers hold. */
};

struct ir_program {
    struct sc_arena arena;
    struct ir_target target;
    struct sc_shader_info info;
    struct ir_scope *root; /* Of the entry point, or of the subroutine that is being worked on. */
    struct ir_function *subroutines;
    bool in_subroutine;
    bool is_stoppable;
    bool has_sparse_buffers;
    bool orders_buffers;      /* A barrier or an atomic names buffer or image memory. */
    bool has_one_vector_loop; /* Once regions are formed: no barrier or tally has added others. */
    bool vectors_share_variables; /* In scratch, so each vector must end before the next begins. */
    uint32_t vector_count;        /* Of a workgroup or a patch. Zero if the call gives it. */
    bool slot_written[IR_INTERFACES][SC_SLOT_COUNT];

    /* The builder's state. */
    struct ir_scope *scope;
    bool unreachable; /* The scope has ended with a jump or a loop. */
    uint32_t node_count;
    uint32_t epoch;
    struct ir_scope everywhere; /* The scope of constants, which are in no list. */
    struct ir_node **known;     /* A hash table of the nodes that may be shared. */
    uint32_t known_count, known_capacity;

    jmp_buf on_failure;
    VkResult result;
    char message[256];
};

/* Gives up the compile. */
_Noreturn void ir_fail(struct ir_program *ir, const char *format, ...) SC_PRINTF(2, 3);
_Noreturn void ir_fail_out_of_memory(struct ir_program *ir);

/* Zeroed. */
void *ir_allocate(struct ir_program *ir, size_t size);
#define IR_NEW(ir, type, count) ((type *)ir_allocate(ir, sizeof(type) * (count)))

/* The offset, never zero, of `size` new bytes of the calling thread's scratch. */
uint32_t ir_reserve_scratch(struct ir_program *ir, uint64_t size);

/* Sets each node's position and each scope's summary. Returns a number above all positions. */
uint32_t ir_number(struct ir_program *ir);

/* The node after this one in program order, entering and leaving scopes. Null at the end. */
struct ir_node *ir_next_in_program(const struct ir_node *node);

#define IR_FOR_EACH_NODE(node, ir) \
    for (struct ir_node *node = (ir)->root->first; node; node = ir_next_in_program(node))

/* Of a numbered program. */
#define IR_FOR_EACH_NODE_IN(node, scope)                                               \
    for (struct ir_node *node = (scope)->first; node && node->position < (scope)->end; \
         node = ir_next_in_program(node))

/*
 * The IF that ends a counted loop of a numbered program. Its condition's first operand is the
 * count. Null unless the loop has kept that form, and its count is outside it.
 */
const struct ir_node *ir_counted_loop_exit(const struct ir_scope *loop);

void ir_print(struct ir_program *ir, FILE *file);

extern const struct ir_op_info {
    const char *name;
    uint32_t flags;
} ir_ops[];

static inline bool ir_has(const struct ir_node *node, enum ir_op_flags flags)
{
    return (ir_ops[node->op].flags & flags) != 0;
}

/* The body of a construct, or null for any other node. */
static inline struct ir_scope *ir_body(const struct ir_node *node)
{
    bool construct = node->op == IR_BLOCK || node->op == IR_LOOP || node->op == IR_IF;

    return construct ? node->immediate.scope : NULL;
}

static inline bool ir_scope_is(const struct ir_scope *scope, enum ir_op op)
{
    return scope->node && scope->node->op == op;
}

static inline bool ir_is_load(enum ir_op op)
{
    return (ir_ops[op].flags & (IR_ADDRESSES | IR_EFFECT)) == IR_ADDRESSES;
}

static inline bool ir_is_uniform(const struct ir_node *node)
{
    return node->shape.row == SC_LANES && !node->shape.offsets;
}

static inline bool ir_is_constant(const struct ir_node *node)
{
    return node->op == IR_CONSTANT;
}

static inline bool ir_equals(const struct ir_node *node, uint64_t bits)
{
    return node->op == IR_CONSTANT && node->immediate.bits == bits;
}

static inline bool ir_is_float(enum ir_type type)
{
    return type == IR_F32 || type == IR_F64;
}

static inline bool ir_is_integer(enum ir_type type)
{
    return type >= IR_I8 && type <= IR_I64;
}

static inline uint32_t ir_bit_width(enum ir_type type)
{
    static const uint8_t widths[] = {0, 1, 8, 16, 32, 64, 32, 64};

    return widths[type];
}

static inline uint32_t ir_byte_size(enum ir_type type)
{
    return ir_bit_width(type) / 8;
}

static inline enum ir_type ir_integer_type(uint32_t bit_width)
{
    return bit_width == 8 ? IR_I8 : bit_width == 16 ? IR_I16 : bit_width == 32 ? IR_I32 : IR_I64;
}

static inline uint64_t ir_all_ones(enum ir_type type)
{
    return type == IR_VOID ? 0 : UINT64_MAX >> (64 - ir_bit_width(type));
}

static inline int64_t ir_signed_value(enum ir_type type, uint64_t bits)
{
    uint32_t unused = 64 - ir_bit_width(type);

    return (int64_t)(bits << unused) >> unused;
}

/* The shortest vector that has all the `elements` of a row. */
static inline uint32_t ir_row_length(uint32_t elements)
{
    uint32_t length = 1;

    while (elements >> length)
        length *= 2;
    return length;
}
