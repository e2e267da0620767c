/* What the files of the SPIR-V reader share. Whatever fails does so through ir_fail. */
#pragma once

#define SPV_ENABLE_UTILITY_CODE
#include <spirv/unified1/spirv.h>

#include "shader_jit/ir/build.h"
#include "shader_jit/spirv/read.h"

/* In one value. Larger things can be reached by pointers, a piece at a time. */
#define SPIRV_MAX_VALUE_SCALARS 65536
/* In a vector or a matrix. */
#define SPIRV_MAX_NUMBERS 16
/* A decoration of an id itself, and not of a member. */
#define SPIRV_WHOLE UINT32_MAX

struct spirv_matrix_layout {
    uint32_t column_stride, row_stride; /* Bytes between columns, and between rows. Or zero. */
};

struct spirv_member {
    const struct spirv_type *type;
    uint32_t first_scalar;
    uint32_t offset;
    struct spirv_matrix_layout matrix;
    bool is_volatile, is_constant;
};

/* A type's layout in memory is the decorated one or, failing that, packed like C's. */
struct spirv_type {
    SpvOp opcode;
    uint32_t id;
    enum ir_type scalar; /* Of a number, a vector or a matrix. */
    bool is_half, is_signed;
    uint32_t length; /* Components, columns, elements or members. */
    const struct spirv_type
        *element; /* Also what a pointer points to, and a sampled image's image. */
    struct spirv_member *members;
    uint32_t scalar_count;
    uint32_t depth;
    uint32_t size, alignment, stride; /* Bytes. */
    SpvStorageClass storage;
    SpvDim dimension;
    SpvImageFormat image_format;
    bool is_arrayed, is_multisampled, is_sampled;
    bool has_ray_query;
    uint8_t *scalar_types; /* See spirv_scalar_types. */
};

struct spirv_value {
    const struct spirv_type *type;
    struct ir_node **scalars;
};

/* Of a number, vector or matrix, with halves as floats. Those past `count` repeat the first. */
struct spirv_numbers {
    struct ir_node *at[SPIRV_MAX_NUMBERS];
    uint32_t count;
    const struct spirv_type *type;
};

enum spirv_place {
    SPIRV_IN_VARIABLE,    /* `offset` counts scalars. */
    SPIRV_IN_INTERFACE,   /* The same. */
    SPIRV_IN_DESCRIPTORS, /* `offset` counts descriptors. */
    SPIRV_IN_MEMORY,
};

struct spirv_pointer {
    enum spirv_place place;
    const struct spirv_type *type; /* Of what it points to. */
    SpvStorageClass storage;
    struct ir_node *base, *offset, *limit, *vertex;

    struct ir_variable *variable;
    struct spirv_interface *interface;
    uint32_t first, last, step; /* The scalars that `offset` may be. */
    bool awaits_vertex;         /* The next index picks a vertex. */

    uint32_t origin;        /* Where the variable begins in scratch, or in struct sc_bindings. */
    uint32_t descriptor_id; /* The variable that has the set and the binding. */
    struct ir_access access;
    struct spirv_matrix_layout matrix;
    uint32_t stride;        /* Between the elements that OpPtrAccessChain steps over. */
    bool is_checked;        /* Against `limit`. */
    bool is_untyped;        /* Each instruction says what it points to. */
    enum sc_heap_kind heap; /* If it is memory with UniformConstant storage. */
    bool is_unaliased;      /* What is not written through it is not written at all. */
};

struct spirv_decoration {
    struct spirv_decoration *next;
    uint32_t member;
    SpvDecoration decoration;
    uint32_t value;
};

struct spirv_block {
    const uint32_t *first, *merge, *terminator; /* Instructions. The merge may be null. */
    struct ir_scope *target;                    /* While a branch to the block is a jump. */
    uint32_t visited_by;                        /* The number of a call. */
    uint32_t searched_by, case_index;           /* For switches. */
};

struct spirv_function {
    const uint32_t *instruction;
    bool is_running;
    struct spirv_survey *survey;
};

struct spirv_id {
    enum {
        SPIRV_UNDEFINED,
        SPIRV_TYPE,
        SPIRV_VALUE,
        SPIRV_POINTER,
        SPIRV_BLOCK,
        SPIRV_FUNCTION,
        SPIRV_DEFINITION, /* Known only by its instruction: a string, or an instruction set. */
    } kind;
    struct spirv_decoration *decorations;
    union {
        struct spirv_type *type;
        struct spirv_value value;
        struct spirv_pointer *pointer;
        struct spirv_block *block;
        struct spirv_function *function;
        const uint32_t *instruction;
    };
    bool is_null;         /* Of a constant. */
    bool is_in_interface; /* Of the entry point. */
    struct ir_variable *phi;
    uint32_t phi_call;
};

/* A function that is being inlined. */
struct spirv_call {
    uint32_t number;
    struct ir_scope *end;
    struct ir_variable *result;
};

struct spirv_reader {
    struct ir_program *ir;
    const struct sc_shader_source *source;
    const uint32_t *end;
    const uint32_t *instruction;    /* The one that is being read. */
    const uint32_t *substitute_for; /* In the module, if that one is made up. */
    struct spirv_id **ids;
    uint32_t id_bound;
    uint64_t instructions_read;

    uint32_t entry_point;
    bool captures;            /* Transform feedback. */
    bool forbids_contraction; /* By default. */
    bool has_float_controls;  /* The shader may care about signed zeros and NaN. */
    bool groups_in_quads;     /* A compute shader's invocations, for derivatives. */
    bool has_barrier;         /* Anywhere in the module. */
    uint32_t aliased_shared_offset;
    struct spirv_interface *outputs;
    struct spirv_buffer_view *buffer_views;
    /* Of a ray tracing stage. Each has a null type if the shader has no such variable. */
    struct spirv_pointer payload, hit_attributes;
    uint32_t trace_frame;

    struct spirv_call call;
    uint32_t call_count, search_count;
    struct ir_scope *shader_end;
    struct ir_variable *is_helper; /* Fragment shaders only. */
    struct spirv_survey *unread_subroutines;

    const char *source_file; /* From debug information, or null. */
    uint32_t source_line;
    uint32_t report_frame;
    uint32_t matrix_frame;
};

static inline SpvOp spirv_opcode_of(const uint32_t *instruction)
{
    return instruction[0] & SpvOpCodeMask;
}

static inline uint32_t spirv_length_of(const uint32_t *instruction)
{
    return instruction[0] >> SpvWordCountShift;
}

static inline SpvOp spirv_opcode(const struct spirv_reader *reader)
{
    return spirv_opcode_of(reader->instruction);
}

static inline uint32_t spirv_length(const struct spirv_reader *reader)
{
    return spirv_length_of(reader->instruction);
}

static inline bool spirv_shares_outputs(const struct spirv_reader *reader)
{
    return reader->ir->info.stage == SC_STAGE_TESSELLATION_CONTROL ||
           reader->ir->info.stage == SC_STAGE_MESH;
}

/* operands.c. An `index` counts the words of the instruction that is being read. */

void spirv_require(struct spirv_reader *reader, bool condition, const char *problem);
uint32_t spirv_word(struct spirv_reader *reader, uint32_t index);
const char *spirv_string(struct spirv_reader *reader, const uint32_t *instruction, uint32_t index);
struct spirv_id *spirv_id(struct spirv_reader *reader, uint32_t id);
const struct spirv_decoration *spirv_decoration(struct spirv_reader *reader, uint32_t id,
                                                uint32_t member, SpvDecoration decoration);
/* Of a decoration of a whole id. Zero if it has none. */
uint32_t spirv_decoration_value(struct spirv_reader *reader, uint32_t id, SpvDecoration decoration);
/* Of the instruction's result. */
const struct spirv_decoration *spirv_result_decoration(struct spirv_reader *reader,
                                                       SpvDecoration decoration);
const struct spirv_type *spirv_type(struct spirv_reader *reader, uint32_t index);
/* A node from anywhere before, as one that can be used here. Null stays null. */
struct ir_node *spirv_use(struct spirv_reader *reader, struct ir_node *node);
struct spirv_value spirv_value(struct spirv_reader *reader, uint32_t index);
struct ir_node *spirv_scalar(struct spirv_reader *reader, uint32_t index);
uint32_t spirv_constant(struct spirv_reader *reader, uint32_t index);
struct spirv_numbers spirv_numbers(struct spirv_reader *reader, uint32_t index);
uint32_t spirv_constant_of_id(struct spirv_reader *reader, uint32_t id);
/* An integer as 32 bits. */
struct ir_node *spirv_index(struct spirv_reader *reader, uint32_t index);
/* Room for a value of the type. */
struct ir_node **spirv_new_scalars(struct spirv_reader *reader, const struct spirv_type *type);
/* The entry for an id that an instruction is about to define as a value or a pointer. */
struct spirv_id *spirv_result(struct spirv_reader *reader, uint32_t id);
/* Sets the instruction's result, having checked it against the result type. */
void spirv_define(struct spirv_reader *reader, struct ir_node **scalars, uint32_t count);
/* The same, from as many scalars as the type has. Floats are rounded where it has halves. */
void spirv_define_numbers(struct spirv_reader *reader, struct ir_node *const *numbers);
void spirv_define_scalar(struct spirv_reader *reader, struct ir_node *scalar);
/* Makes `id` stand for the same value or pointer as the operand. */
void spirv_alias(struct spirv_reader *reader, uint32_t id, uint32_t index);

/* Each of these reads the instruction, or returns false if it is not one of its own. */

bool spirv_read_declaration(struct spirv_reader *reader);
bool spirv_read_composite(struct spirv_reader *reader);
bool spirv_read_arithmetic(struct spirv_reader *reader);
bool spirv_read_conversion(struct spirv_reader *reader);
bool spirv_read_linear_algebra(struct spirv_reader *reader);
bool spirv_read_cooperative_matrix(struct spirv_reader *reader);
bool spirv_read_memory(struct spirv_reader *reader);
bool spirv_read_synchronization(struct spirv_reader *reader);
bool spirv_read_image(struct spirv_reader *reader);
bool spirv_read_subgroup(struct spirv_reader *reader);
bool spirv_read_mesh_instruction(struct spirv_reader *reader);
bool spirv_read_ray_query(struct spirv_reader *reader);
bool spirv_read_ray_instruction(struct spirv_reader *reader);

uint32_t spirv_subgroup_size(struct spirv_reader *reader);
/* The built-ins that depend on the size of a subgroup. Null for any other. */
struct ir_node *spirv_subgroup_built_in(struct spirv_reader *reader, SpvBuiltIn built_in,
                                        uint32_t component);
bool spirv_read_stage_instruction(struct spirv_reader *reader);
void spirv_read_glsl(struct spirv_reader *reader);

/* read.c */

/* Any instruction but those of control flow. */
void spirv_read_operation(struct spirv_reader *reader);

/* declarations.c */

/* What an untyped pointer points to. */
extern const struct spirv_type spirv_no_type;
/* The enum ir_type of each scalar of a value. */
const uint8_t *spirv_scalar_types(struct spirv_reader *reader, const struct spirv_type *type);
struct spirv_type spirv_pointer_type(SpvStorageClass storage, const struct spirv_type *pointee);
bool spirv_is_numeric(const struct spirv_type *type);
/* The type of an element, column, component or member, and its first scalar within the whole. */
const struct spirv_type *spirv_part(struct spirv_reader *reader, const struct spirv_type *type,
                                    uint32_t index, uint32_t *first_scalar);

/* control_flow.c */

/* The next OpFunctionParameter after an instruction of a function's heading, or null. */
const uint32_t *spirv_next_parameter(struct spirv_reader *reader, const uint32_t *instruction);
#define SPIRV_FOR_EACH_PARAMETER(parameter, reader, function)                               \
    for (const uint32_t *parameter = spirv_next_parameter(reader, (function)->instruction); \
         parameter; parameter = spirv_next_parameter(reader, parameter))

struct spirv_function *spirv_function(struct spirv_reader *reader, uint32_t id);
/* Builds a function whose parameters have been bound. Returns what holds its result. */
struct ir_variable *spirv_read_body(struct spirv_reader *reader, struct spirv_function *function);
void spirv_read_entry_point(struct spirv_reader *reader);

/* subroutines.c */

/* Chooses the functions that are called and not inlined. */
void spirv_plan_subroutines(struct spirv_reader *reader);
/* Reads an OpFunctionCall, or returns false if its function is to be inlined. */
bool spirv_call_subroutine(struct spirv_reader *reader);
/* Builds those that have been called. */
void spirv_read_subroutines(struct spirv_reader *reader);

/* A frame is a run of cells in scratch, each with a scalar of every lane. */
uint32_t spirv_new_frame(struct spirv_reader *reader, uint32_t cell_count);
void spirv_put_in_frame(struct spirv_reader *reader, uint32_t frame, uint32_t cell,
                        struct ir_node *value);
struct ir_node *spirv_take_from_frame(struct spirv_reader *reader, uint32_t frame, uint32_t cell,
                                      enum ir_type type);
/* `site` is constant bytes for the function to read, in the arena. */
void spirv_call_runtime(struct spirv_reader *reader, const char *name, uint32_t frame,
                        const void *site, uint32_t site_size);

/* diagnostics.c */

/* OpLine and OpNoLine. */
void spirv_read_line(struct spirv_reader *reader);
void spirv_read_debug_info(struct spirv_reader *reader);
void spirv_read_printf(struct spirv_reader *reader);
/* With SC_COMPILE_CHECK, these report what is out of bounds, and make it harmless. */
struct spirv_pointer spirv_check_access(struct spirv_reader *reader, struct spirv_pointer pointer,
                                        bool writes);
void spirv_check_descriptor_index(struct spirv_reader *reader, const struct spirv_pointer *pointer);
void spirv_check_index(struct spirv_reader *reader, struct ir_node *index, struct ir_node *count,
                       const char *array);
/* Notes which invocation is running, for reports from a subroutine. */
void spirv_note_invocation(struct spirv_reader *reader);

/* arithmetic.c */

/* The instruction may care about signed zeros, infinities and NaN. */
bool spirv_keeps_special_floats(struct spirv_reader *reader);
/* These fuse a product with a sum unless the instruction forbids it. */
struct ir_node *spirv_multiply(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y);
struct ir_node *spirv_add(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y);
struct ir_node *spirv_subtract(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y);
/* One component of the instruction's result. */
struct ir_node *spirv_compute(struct spirv_reader *reader, struct ir_node *x, struct ir_node *y);

/* cooperative_matrices.c */

/* The scalars that each invocation has of the type that is being declared. */
uint32_t spirv_cooperative_length(struct spirv_reader *reader);

/* conversions.c */

/* One component, as the instruction converts it. A half may be left as a float. */
struct ir_node *spirv_convert(struct spirv_reader *reader, const struct spirv_type *type,
                              struct ir_node *x);
/* The same bits as scalars of another type. Returns how many. */
uint32_t spirv_reinterpret(struct spirv_reader *reader, struct ir_node *const *scalars,
                           uint32_t count, enum ir_type type, struct ir_node **result);
struct ir_node *spirv_round_to_half(struct ir_program *ir, struct ir_node *x);

/* linear_algebra.c */

struct ir_node *spirv_dot(struct spirv_reader *reader, const struct spirv_numbers *x,
                          const struct spirv_numbers *y);
struct ir_node *spirv_add_saturating(struct ir_program *ir, bool is_signed, struct ir_node *x,
                                     struct ir_node *y);
struct ir_node *spirv_determinant(struct spirv_reader *reader, const struct spirv_numbers *matrix);
void spirv_invert(struct spirv_reader *reader, const struct spirv_numbers *matrix,
                  struct ir_node **result);

/* pointers.c */

/* Before SPIR-V 1.3, storage buffers had Uniform storage too. */
bool spirv_is_uniform_block(struct spirv_reader *reader, SpvStorageClass storage,
                            const struct spirv_type *block);
bool spirv_is_robust(const struct spirv_reader *reader, bool is_uniform_buffer);
struct spirv_pointer spirv_pointer(struct spirv_reader *reader, uint32_t index);
/* Of an id that is known as a pointer, and not as a value. */
struct spirv_pointer spirv_known_pointer(struct spirv_reader *reader, const struct spirv_id *id);
/* Of a descriptor variable. Also gives the number of its set. */
const struct sc_binding_layout *spirv_binding(struct spirv_reader *reader, uint32_t id,
                                              uint32_t *set_index);
void spirv_define_pointer(struct spirv_reader *reader, struct spirv_pointer pointer);
/* A pointer as a value that can be selected or stored. */
struct ir_node **spirv_pointer_scalars(struct spirv_reader *reader, struct spirv_pointer pointer);
struct spirv_pointer spirv_index_pointer(struct spirv_reader *reader, struct spirv_pointer pointer,
                                         struct ir_node *index);
/* Bytes between the components, columns or elements of a type in memory. */
uint32_t spirv_element_stride(const struct spirv_type *type, struct spirv_matrix_layout matrix);
/* Moves a pointer into memory by `index` times `stride` bytes. */
void spirv_advance(struct spirv_reader *reader, struct spirv_pointer *pointer,
                   struct ir_node *index, uint32_t stride);
struct ir_address spirv_address(struct spirv_reader *reader, const struct spirv_pointer *pointer);

/* The same place, as holding a value of another type. */
struct spirv_pointer spirv_retype(struct spirv_reader *reader, struct spirv_pointer pointer,
                                  const struct spirv_type *type);
/* The shader reads the push constants up to byte `end`. */
void spirv_note_push_constants(struct spirv_reader *reader, uint64_t end);

/* Scalar 0 of an image or a sampler. A combined one has its sampler as scalar 1. */
struct ir_node *spirv_descriptor_address(struct spirv_reader *reader,
                                         const struct spirv_pointer *pointer, uint32_t scalar);

/* heaps.c */

bool spirv_uses_heaps(const struct spirv_reader *reader);
/* Sets the base and the limit of a pointer to the start of a heap. */
void spirv_find_heap(struct spirv_reader *reader, struct spirv_pointer *pointer);
/* The address of the descriptor that a pointer into a heap points to. */
struct ir_node *spirv_heap_descriptor(struct spirv_reader *reader, struct spirv_pointer pointer);
/* These three take a pointer to a variable's descriptor, and follow the variable's mapping. */
struct ir_node *spirv_mapped_descriptor(struct spirv_reader *reader,
                                        const struct spirv_pointer *pointer, uint32_t scalar);
void spirv_find_mapped_buffer(struct spirv_reader *reader, struct spirv_pointer *pointer);
struct ir_node *spirv_mapped_structure(struct spirv_reader *reader,
                                       const struct spirv_pointer *pointer);
void spirv_read_buffer_pointer(struct spirv_reader *reader);

/* memory.c */

/* A new variable of the invocation. */
struct spirv_pointer spirv_new_variable(struct spirv_reader *reader, const struct spirv_type *type);
/*
 * The pointer at word `index`, under the memory operands at word `mask_index`, if there are any. If
 * it is untyped it takes `type`, which may be null.
 */
struct spirv_pointer spirv_accessed_pointer(struct spirv_reader *reader, uint32_t index,
                                            uint32_t mask_index, const struct spirv_type *type);
struct ir_node **spirv_load(struct spirv_reader *reader, const struct spirv_pointer *pointer);
void spirv_store(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                 struct ir_node **scalars);

/* buffer_views.c */

/* The block of a descriptor variable, or the image or the sampler. */
const struct spirv_type *spirv_innermost_element(const struct spirv_type *type);
bool spirv_is_writable(struct spirv_reader *reader, const struct spirv_pointer *pointer);
/* Call it once the instruction's variable, a descriptor's, is defined. */
void spirv_note_buffer_view(struct spirv_reader *reader, struct spirv_pointer *pointer);

/* synchronization.c */

void spirv_barrier(struct spirv_reader *reader);

/* interface.c */

void spirv_declare_interface(struct spirv_reader *reader, struct spirv_pointer *pointer);
/* The scalar that is `scalar` past the pointer. */
struct ir_node *spirv_read_interface(struct spirv_reader *reader,
                                     const struct spirv_pointer *pointer, uint32_t scalar);
void spirv_write_interface(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                           uint32_t scalar, struct ir_node *value);
/* `arguments` are none, a sample index or two offsets. */
struct ir_node *spirv_interpolate(struct spirv_reader *reader, const struct spirv_pointer *pointer,
                                  uint32_t scalar, enum sc_interpolate_at at,
                                  struct ir_node *const *arguments);
/* Hands the output variables to the engine. */
void spirv_write_outputs(struct spirv_reader *reader);
struct ir_node *spirv_read_slot(struct spirv_reader *reader, uint32_t slot);

/* meshes.c */

void spirv_begin_mesh_workgroup(struct spirv_reader *reader);
/* With SC_COMPILE_CHECK, reports an output past the count that the shader has set. */
void spirv_check_mesh_index(struct spirv_reader *reader, struct ir_node *index, bool is_primitive);

/* ray_queries.c */

/* Gives each ray query in a new variable its place in scratch. */
void spirv_place_ray_queries(struct spirv_reader *reader, const struct spirv_pointer *pointer);

/* ray_stages.c */

/* Of a variable with a storage class of ray tracing. False if it is not of this entry point. */
bool spirv_place_ray_variable(struct spirv_reader *reader, struct spirv_pointer *pointer);
/* Of the data in the shader's record of a binding table. */
struct ir_node *spirv_record_address(struct spirv_reader *reader);
/* Null if the stage has no such built-in. */
struct ir_node *spirv_ray_built_in(struct spirv_reader *reader, SpvBuiltIn built_in,
                                   uint32_t component);
void spirv_return_payload(struct spirv_reader *reader);

/* stages.c */

void spirv_read_execution_mode(struct spirv_reader *reader);
void spirv_begin_invocation(struct spirv_reader *reader);
void spirv_end_invocation(struct spirv_reader *reader);
/* A built-in input that is computed, and has no slot. */
struct ir_node *spirv_built_in(struct spirv_reader *reader, SpvBuiltIn built_in,
                               uint32_t component);
void spirv_discard(struct spirv_reader *reader);
/* Helper invocations skip what is built between these, and get zero for its result. */
struct ir_scope *spirv_begin_side_effect(struct spirv_reader *reader, enum ir_type result_type);
struct ir_node *spirv_end_side_effect(struct spirv_reader *reader, struct ir_scope *scope,
                                      struct ir_node *result);
