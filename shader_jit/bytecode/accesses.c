/* The interpreter's loads, stores and atomics. They touch the memory that compiled code would. */
#include <math.h>

#include "shader_jit/bytecode/frame.h"
#include "shader_jit/ir/atomics.h"
#include "shader_jit/ir/fold.h"
#include "shader_jit/runtime.h"

/* A shader may race with itself, and a sanitizer sees nothing of the same shader once compiled. */
#define SHADER_MEMORY __attribute__((no_sanitize("thread")))

#define QUARTET 4

struct access {
    const struct bc_instruction *instruction;
    enum ir_type type;
    size_t size; /* Bytes of one element. */
    sc_lane_mask mask;
    const union sc_row *base, *offset;
    union sc_row *value; /* The result, or what is stored. */
};

SC_INLINE uint8_t *address_of(const struct access *access, size_t lane)
{
    int64_t offset = (int64_t)(int32_t)bc_get_lane(access->offset, IR_I32, lane) +
                     (int32_t)access->instruction->immediate;

    return (uint8_t *)(uintptr_t)(bc_get_lane(access->base, IR_I64, lane) + offset);
}

typedef uint16_t loose_half __attribute__((aligned(1), may_alias));
typedef uint32_t loose_word __attribute__((aligned(1), may_alias));
typedef uint64_t loose_wide __attribute__((aligned(1), may_alias));

SHADER_MEMORY static uint64_t load(const uint8_t *address, size_t size)
{
    return size == 4   ? *(const loose_word *)address
           : size == 8 ? *(const loose_wide *)address
           : size == 2 ? *(const loose_half *)address
                       : *address;
}

SHADER_MEMORY static void store(uint8_t *address, size_t size, uint64_t value)
{
    if (size == 4)
        *(loose_word *)address = value;
    else if (size == 8)
        *(loose_wide *)address = value;
    else if (size == 2)
        *(loose_half *)address = value;
    else
        *address = value;
}

SC_INLINE void load_lane(const struct access *access, size_t lane, const uint8_t *address)
{
    bc_set_lane(access->value, access->type, lane, load(address, access->size));
}

SC_INLINE void store_lane(const struct access *access, size_t lane, uint8_t *address)
{
    store(address, access->size, bc_get_lane(access->value, access->type, lane));
}

static void load_quartets(const struct access *access)
{
    uint32_t detail = access->instruction->detail;

    for (size_t first = 0; first < SC_LANES; first += QUARTET) {
        const uint8_t *address = address_of(access, first + (detail >> 8));

        SC_FOR_EACH_BIT (i, detail & ((1 << QUARTET) - 1))
            load_lane(access, first + i, address + i * access->size);
    }
}

static void store_quartets(const struct access *access)
{
    for (size_t first = 0; first < SC_LANES; first += QUARTET) {
        size_t lane = first + (access->instruction->detail >> 8);

        for (size_t i = 0; access->mask >> lane & 1 && i < QUARTET; i++)
            store_lane(access, first + i, address_of(access, lane) + i * access->size);
    }
}

static uint64_t updated(enum ir_atomic atomic, enum ir_type type, uint64_t before, uint64_t value,
                        uint64_t comparand)
{
    double x = ir_float_value(type, before), y = ir_float_value(type, value);

    switch (atomic) {
    case IR_ATOMIC_EXCHANGE:
        return value;
    case IR_ATOMIC_COMPARE_EXCHANGE:
        return before == comparand ? value : before;
    case IR_ATOMIC_FADD:
        return ir_evaluate(IR_FADD, type, type, (uint64_t[]){before, value, 0});
    case IR_ATOMIC_FMIN:
        return isnan(x) || y < x ? value : before;
    case IR_ATOMIC_FMAX:
        return isnan(x) || y > x ? value : before;
    default:
        return ir_evaluate(ir_atomic_operation(atomic), type, type, (uint64_t[]){before, value, 0});
    }
}

/* False if another thread came between, and `before` is then what it left. */
SHADER_MEMORY static bool exchange(uint8_t *address, size_t size, uint64_t *before, uint64_t after)
{
    uint64_t expected = *before;

    *before = size == 8 ? __sync_val_compare_and_swap((uint64_t *)address, expected, after)
                        : __sync_val_compare_and_swap((uint32_t *)address, expected, after);
    return *before == expected;
}

static void update_lanes(const struct access *access, const union sc_row *values,
                         const union sc_row *comparands)
{
    enum ir_atomic atomic = access->instruction->detail;
    enum ir_type type = access->type;

    SC_FOR_EACH_BIT (lane, access->mask) {
        uint8_t *address = address_of(access, lane);
        uint64_t before = load(address, access->size), value = bc_get_lane(values, type, lane),
                 comparand =
                     atomic == IR_ATOMIC_COMPARE_EXCHANGE ? bc_get_lane(comparands, type, lane) : 0;

        while (!exchange(address, access->size, &before,
                         updated(atomic, type, before, value, comparand)))
            continue;
        bc_set_lane(access->value, type, lane, before);
    }
}

static void pad(const struct access *access, const union sc_row *copy, uint32_t limit)
{
    uint32_t size = access->instruction->immediate;
    void *base = bc_get_pointer(access->base);

    if (limit < size)
        sc_pad_buffer(bc_get_pointer(copy), size, base, limit);
    bc_set_all(access->value, IR_I64, (uintptr_t)(limit < size ? bc_get_pointer(copy) : base));
}

const struct bc_instruction *bc_access(union sc_row *frame,
                                       const struct bc_instruction *instruction)
{
    const struct access access = {
        .instruction = instruction,
        .type = instruction->type,
        .size = ir_byte_size(instruction->type),
        .mask = sc_mask_of(bc_slot(frame, instruction->operands[IR_MASK])->i),
        .base = bc_slot(frame, instruction->operands[IR_BASE]),
        .offset = bc_slot(frame, instruction->operands[IR_OFFSET]),
        .value = bc_slot(frame, instruction->result),
    };
    const struct bc_instruction *more = instruction + 1;

    switch (instruction->code) {
    case BC_LOAD_ONCE:
        bc_set_all(access.value, access.type, load(address_of(&access, 0), access.size));
        break;
    case IR_LOAD:
        bc_set_all(access.value, access.type, 0);
        SC_FOR_EACH_BIT (lane, access.mask)
            load_lane(&access, lane, address_of(&access, lane));
        break;
    case IR_LOAD_ROW:
        bc_set_all(access.value, access.type, 0);
        SC_FOR_EACH_BIT (lane, access.mask & instruction->detail)
            load_lane(&access, lane, address_of(&access, 0) + lane * access.size);
        break;
    case IR_LOAD_QUARTETS:
        bc_set_all(access.value, access.type, 0);
        load_quartets(&access);
        break;
    case BC_STORE_ONCE:
        if (access.mask)
            store_lane(&access, 31 - __builtin_clz(access.mask), address_of(&access, 0));
        break;
    case IR_STORE:
        SC_FOR_EACH_BIT (lane, access.mask)
            store_lane(&access, lane, address_of(&access, lane));
        break;
    case IR_STORE_ROW:
        SC_FOR_EACH_BIT (lane, access.mask & instruction->detail)
            store_lane(&access, lane, address_of(&access, 0) + lane * access.size);
        break;
    case IR_STORE_QUARTETS:
        store_quartets(&access);
        break;
    case IR_ATOMIC:
        bc_set_all(access.value, access.type, 0);
        update_lanes(&access, bc_slot(frame, more->operands[0]), bc_slot(frame, more->operands[1]));
        return more;
    default:
        pad(&access, bc_slot(frame, more->operands[0]), bc_slot(frame, more->operands[1])->u[0]);
        return more;
    }
    return instruction;
}
