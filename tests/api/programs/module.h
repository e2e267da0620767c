/* The SPIR-V module that is being written, for emit.c, emit_types.c and declarations.c. */
#pragma once

#include <spirv/unified1/spirv.h>

#include "program.h"

#define MAX_WORDS (1 << 18)

/* The ids that every module has. */
enum {
    ID_MAIN = 1,
    ID_VOID,
    ID_BOOL,
    ID_TYPES, /* One for each enum type. */
    ID_UINT = ID_TYPES + WORD,
    ID_UVEC3 = ID_TYPES + VECTOR,
    ID_UVEC4 = ID_TYPES + TYPE_COUNT,
    ID_VEC4,
    ID_PAIR_TYPE,
    ID_MAIN_TYPE,
    ID_FUNCTION_TYPE,
    ID_ARRAY_TYPE,
    ID_NULL_ARRAY,
    ID_ARRAY_POINTER,
    ID_WORDS_TYPE,
    ID_BUFFER_TYPE,
    ID_PUSH_WORDS_TYPE,
    ID_PUSH_TYPE,
    ID_INPUTS,
    ID_OUTPUTS,
    ID_PUSH,
    ID_SHARED,
    ID_TRACE,
    ID_GROUP,
    ID_LOCAL,
    ID_LOCAL_INDEX,
    ID_POSITION,
    ID_WORD_POINTERS, /* One for each storage class. */
    ID_FUNCTIONS = ID_WORD_POINTERS + SpvStorageClassStorageBuffer + 1,
    FIRST_FREE_ID = ID_FUNCTIONS + MAX_FUNCTIONS,
};

struct section {
    uint32_t words[MAX_WORDS];
    size_t count;
};

extern struct module {
    const struct program *program;
    struct section head, code;
    uint32_t next_id;
    uint32_t block; /* The open one, or zero after a terminator. */
    bool in_main;
    uint32_t variables[VARIABLE_COUNT], array;
} module;

void append(struct section *section, SpvOp op, const uint32_t *operands, size_t count);
uint32_t append_result(SpvOp op, uint32_t *operands, size_t count);

/* The count is taken without evaluating the operands again. */
#define WORDS(...) (uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t)
#define DECLARE(op, ...) append(&module.head, SpvOp##op, WORDS(__VA_ARGS__))
#define DO(op, ...) append(&module.code, SpvOp##op, WORDS(__VA_ARGS__))
#define RESULT(op, type, ...) append_result(SpvOp##op, WORDS(type, 0, __VA_ARGS__))

uint32_t new_id(void);
uint32_t constant(uint32_t value);

/* Everything before the functions. */
void declare_module(void);

/* These do what evaluate.c does for an expression that has a type. */
uint32_t from_word(enum type type, uint32_t word);
uint32_t to_word(enum type type, uint32_t value);
SpvOp typed_operation(enum expression_kind kind, enum type type);
