/*
 * A compiled shader, and how the engines call it.
 *
 * A shader is compiled alone, knowing nothing of its neighbours or of the pipeline's state. It
 * lists the slots that it reads and writes, and the engine passes one row for each entry of a list,
 * in the list's order, which is that of rising slots. 16-bit values travel widened to 32 bits, and
 * 64-bit values as two slots, low half first. Booleans are 0 or not 0.
 */
#pragma once

#include "scoria/descriptor.h"
#include "scoria/stages.h"
#include "scoria/turn.h"

/* One 32-bit component of an interface. Below the built-ins it is location * 4 + component. */
enum sc_slot {
    SC_SLOT_POSITION = SC_MAX_LOCATIONS * 4, /* Four. FragCoord in a fragment shader. */
    SC_SLOT_POINT_SIZE = SC_SLOT_POSITION + 4,
    SC_SLOT_CLIP_DISTANCE,
    SC_SLOT_CULL_DISTANCE = SC_SLOT_CLIP_DISTANCE + SC_MAX_DISTANCES,
    SC_SLOT_LAYER = SC_SLOT_CULL_DISTANCE + SC_MAX_DISTANCES,
    SC_SLOT_VIEWPORT_INDEX,
    SC_SLOT_PRIMITIVE_ID,
    SC_SLOT_VERTEX_INDEX,
    SC_SLOT_TESS_LEVEL_OUTER,                                /* Four. */
    SC_SLOT_TESS_LEVEL_INNER = SC_SLOT_TESS_LEVEL_OUTER + 4, /* Two. */
    SC_SLOT_TESS_COORD = SC_SLOT_TESS_LEVEL_INNER + 2,       /* Three. */
    SC_SLOT_POINT_COORD = SC_SLOT_TESS_COORD + 3,            /* Two. */
    SC_SLOT_BARYCENTRIC = SC_SLOT_POINT_COORD + 2, /* Three, and three without perspective. */
    SC_SLOT_LINEAR_BARYCENTRIC = SC_SLOT_BARYCENTRIC + 3,
    SC_SLOT_FRONT_FACING = SC_SLOT_LINEAR_BARYCENTRIC + 3,
    SC_SLOT_SAMPLE_ID,
    SC_SLOT_SAMPLE_POSITION, /* Two. */
    SC_SLOT_SAMPLE_MASK = SC_SLOT_SAMPLE_POSITION + 2,
    SC_SLOT_FULLY_COVERED,
    SC_SLOT_SHADING_RATE, /* As an output, that of the primitive. */
    SC_SLOT_FRAGMENT_DEPTH,
    SC_SLOT_STENCIL_REFERENCE,
    SC_SLOT_SECOND_SOURCE,                       /* Four: the colour of location 0, index 1. */
    SC_SLOT_CORNERS = SC_SLOT_SECOND_SOURCE + 4, /* Three: the vertices of a mesh's primitive. */
    SC_SLOT_IS_CULLED = SC_SLOT_CORNERS + 3,
    SC_SLOT_COUNT,
};

static inline bool sc_slot_is_barycentric(uint32_t slot)
{
    return slot >= SC_SLOT_BARYCENTRIC && slot < SC_SLOT_FRONT_FACING;
}

/* Of a fragment shader's input. With none, it is perspective-correct at the pixel's centre. */
enum sc_interpolation {
    SC_INTERPOLATE_FLAT = 1 << 0,
    SC_INTERPOLATE_NO_PERSPECTIVE = 1 << 1,
    SC_INTERPOLATE_CENTROID = 1 << 2,
    SC_INTERPOLATE_SAMPLE = 1 << 3,
    /* Flat, and the same for a whole call. Only the first lane of the first vector is set. */
    SC_INTERPOLATE_SHARED = 1 << 7,
};

struct sc_interface {
    uint32_t count;
    struct sc_varying {
        uint8_t slot;
        uint8_t interpolation;
    } rows[SC_SLOT_COUNT];
};

/* An output that transform feedback captures. */
struct sc_capture {
    uint8_t row; /* Among the outputs. */
    uint8_t buffer;
    uint16_t offset; /* Bytes. */
};

enum sc_shader_flags {
    SC_SHADER_WRITES_MEMORY = 1 << 0, /* Stores or atomics: it must run even if nothing shows. */
    SC_SHADER_DISCARDS = 1 << 1,
    SC_SHADER_USES_QUADS = 1 << 2, /* Derivatives, implicit LOD or subgroup operations. */
    SC_SHADER_EARLY_FRAGMENT_TESTS = 1 << 3,
    SC_SHADER_PER_SAMPLE = 1 << 4,   /* It declares something that turns sample shading on. */
    SC_SHADER_INTERPOLATES = 1 << 5, /* It calls `interpolate`. */
    SC_SHADER_READS_ATTACHMENTS = 1 << 6,
    SC_SHADER_POINT_MODE = 1 << 7,
    SC_SHADER_READS_INSTANCE = 1 << 8, /* InstanceIndex. */
    SC_SHADER_READS_RECORD = 1 << 9,   /* Its record in a shader binding table. */
    SC_SHADER_POST_DEPTH_COVERAGE = 1 << 10,
    SC_SHADER_PIXEL_INTERLOCK = 1 << 11, /* The invocations of a pixel run in primitive order. */
};

/*
 * Where task and mesh shaders leave their results, in bytes from the start of scratch. A mesh
 * shader has a plane for each entry of a list of outputs: a word for each vertex, or each
 * primitive.
 */
struct sc_mesh_places {
    uint32_t
        counts; /* Three words: the mesh workgroups on each axis; or vertices and primitives. */
    uint32_t payload, payload_size;
    uint32_t vertex_planes, primitive_planes;
};

/* Bytes. */
static inline uint32_t sc_plane_size(uint32_t most_elements)
{
    return (most_elements + SC_LANES - 1) / SC_LANES * sizeof(union sc_row);
}

/* Plain data, stored in caches beside the machine code. */
struct sc_shader_info {
    enum sc_stage stage;
    uint32_t flags;
    uint64_t scratch_size; /* Bytes that each calling thread provides. */
    /* Bit i: it uses bindings[i] of the set's layout. The last bit stands for all from there on. */
    uint64_t used_bindings[SC_MAX_DESCRIPTOR_SETS];

    struct sc_interface inputs, outputs; /* One for each lane: of a vertex, a patch, a fragment. */
    struct sc_interface vertex_inputs;   /* Arrayed by vertex: tessellation, geometry, fragment. */
    struct sc_interface vertex_outputs;  /* Arrayed by vertex: tessellation control and mesh. */

    /* Execution modes, as SPIR-V's values. Zero where the shader declares none. */
    uint32_t input_primitive; /* A geometry shader's input, or the tessellation domain. */
    uint32_t output_primitive;
    uint32_t spacing;
    uint32_t vertex_order;
    uint32_t output_vertices, output_primitives;
    uint32_t invocations;

    uint32_t capture_count;
    struct sc_capture captures[SC_SLOT_COUNT];
    uint16_t feedback_strides[SC_MAX_FEEDBACK_BUFFERS];
    uint8_t feedback_streams[SC_MAX_FEEDBACK_BUFFERS];

    uint32_t workgroup_size[3];
    struct sc_mesh_places mesh;
    uint32_t payload_cells; /* That a shader of a ray tracing pipeline takes from its caller. */
    uint32_t push_constant_size; /* Bytes, from the first, in which all that it reads lie. */
};

struct sc_shader;

enum sc_interpolate_at { SC_AT_CENTROID, SC_AT_SAMPLE, SC_AT_OFFSET };

/*
 * One call of a graphics shader, on `vector_count` vectors. The rows of vector v begin at
 * inputs[v * info.inputs.count], and likewise for outputs. A shader writes every output row,
 * except that a control shader writes only what its code assigns.
 *
 * A lane is a vertex, a patch, a point of the tessellation domain, a primitive or a fragment.
 * Tessellation and geometry shaders take one vector a call, and the rows of vertex i begin at
 * vertex_inputs[i * info.vertex_inputs.count]. A control shader runs all its invocations in one
 * call. Four lanes of a fragment shader are a quad: top left, top right, bottom left, bottom right.
 * Its rows of vertex i of vector v are the set 3v + i of `vertex_inputs`.
 */
struct sc_shader_call {
    const struct sc_bindings *bindings;
    const struct sc_shader *shader;
    void *scratch; /* Aligned to 64. */
    uint32_t vector_count;

    /*
     * The live lanes of each vector; never none. A fragment shader runs the rest of their quads as
     * helpers, and takes discarded lanes out.
     */
    sc_lane_mask *masks;
    const union sc_row *inputs;
    union sc_row *outputs;
    const union sc_row *vertex_inputs;
    union sc_row *vertex_outputs;

    /* Built-ins that all lanes share. `layer` is what input attachments are read at. */
    int32_t instance_index, base_instance, base_vertex;
    uint32_t draw_index, view_index, patch_vertices, invocation_id, layer;
    struct sc_turn turn; /* From a fragment to its texel of an input attachment. */

    /* Geometry shaders. `outputs` hold the vertex when it is emitted. */
    void (*emit_vertex)(struct sc_shader_call *call, uint32_t stream, uint32_t lane_mask);
    void (*end_primitive)(struct sc_shader_call *call, uint32_t stream, uint32_t lane_mask);

    /* Fragment shaders. `argument` is a row of sample indices, or two of offsets. */
    void (*interpolate)(struct sc_shader_call *call, uint32_t vector, uint32_t input_row,
                        enum sc_interpolate_at at, const union sc_row *argument,
                        union sc_row *result);
};

/* Along x. An invocation's global index then fits in a signed 32-bit number. */
#define SC_MAX_WORKGROUP_COUNT (1u << 21)

/* One call of a compute shader: `run_length` whole workgroups along x, from `first_group`. */
struct sc_compute_call {
    const struct sc_bindings *bindings;
    const struct sc_shader *shader;
    void *scratch; /* Aligned to 64. Shared memory lives here too. */
    uint32_t group_count[3];
    uint32_t first_group[3];
    uint32_t run_length;
    uint32_t draw_index,
        view_index; /* For task and mesh shaders, which take one workgroup a call. */
};

/*
 * Any number of threads may run it at once, through the two functions below. Its code may change
 * between calls, from the interpreter to machine code that gives the same results.
 */
struct sc_shader {
    union {
        void (*run)(struct sc_shader_call *call);
        void (*run_workgroups)(const struct sc_compute_call *call);
    };
    const struct sc_image_descriptor *fixed_descriptors; /* Those of its source. */
    struct sc_shader_info info;
};

static inline void sc_run_shader(const struct sc_shader *shader, struct sc_shader_call *call)
{
    call->shader = shader;
    __atomic_load_n(&shader->run, __ATOMIC_ACQUIRE)(call);
}

static inline void sc_run_workgroups(const struct sc_shader *shader, struct sc_compute_call *call)
{
    call->shader = shader;
    __atomic_load_n(&shader->run_workgroups, __ATOMIC_ACQUIRE)(call);
}
