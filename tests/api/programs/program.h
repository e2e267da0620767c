/*
 * A random compute or fragment shader, as a tree that can be both written as SPIR-V and evaluated
 * one invocation at a time. Every program ends, and none has a race.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define VARIABLE_COUNT 6    /* In each function. The first two are its parameters. */
#define UNIFORM_VARIABLES 3 /* These first ones are given only values that lanes would share. */
#define ARRAY_LENGTH 4      /* Of an array in each function. */
#define INPUT_LENGTH 512
#define OUTPUT_SLOTS 4 /* For each invocation. The last is the trace. */
#define PUSH_WORDS 4
#define GROUP_COUNT 3
#define MAX_GROUP_SIZE 96
#define MAX_FUNCTIONS 3
#define MAX_PHASES 3
#define MAX_DEPTH 4
#define MAX_ITERATIONS 4
#define MAX_CASES 5
#define MAX_NODES 8192

/* The trace is multiplied by this before each value is added, so that order shows. */
#define TRACE_FACTOR 1000003u

enum expression_kind {
    /* `value` is the number, or says which. */
    CONSTANT,
    PUSH_CONSTANT,
    VARIABLE,
    LOOP_COUNTER, /* Of the loop that is `value` loops deep. */
    GROUP_ID,
    LOCAL_ID, /* x or y. */
    INVOCATION,
    /* Of one operand. Indices wrap. */
    INPUT,
    INPUT_NEARBY, /* At an address that is linear in the local ID, plus the operand. */
    ARRAY_ELEMENT,
    SHIFT_RIGHT, /* These three by `value`. */
    DIVIDE,
    REMAINDER,
    /* Of two. */
    ADD,
    SUBTRACT,
    MULTIPLY,
    BIT_AND,
    BIT_XOR,
    /* A condition and two values: both computed, or under a branch. */
    SELECT,
    CHOOSE,
    /* Conditions. */
    EQUAL,
    LESS,
    SIGNED_LESS,
    BOTH,
    NOT,
};

/* Of INPUT_NEARBY: the words between rows, the operand's range, and the words between columns. */
#define NEARBY_PITCH 19
#define NEARBY_RANGE 64
static inline uint32_t nearby_stride(uint32_t value)
{
    return value < 5 ? 1 : value - 3;
}

/*
 * Every expression's value is a word. One that `has_type` turns its operands into that type, works
 * there, and turns the result into a word again: see evaluate.c for how.
 */
enum type {
    WORD,
    UINT8,
    INT8,
    UINT16,
    INT16,
    INT64,
    FLOAT16,
    FLOAT32,
    FLOAT64,
    VECTOR,
    TYPE_COUNT
};

static inline bool has_type(enum expression_kind kind)
{
    return kind == ADD || kind == SUBTRACT || kind == MULTIPLY || kind == SELECT ||
           kind == CHOOSE || kind == LESS;
}

/* What spreads a word over an INT64, and keeps it in the range of a FLOAT16 even when squared. */
#define INT64_FACTOR 0x9e3779b97f4a7c15u
#define FLOAT16_MASK 0xffu

struct expression {
    enum expression_kind kind;
    uint32_t value;
    const struct expression *operands[3];
    enum type type;
};

enum statement_kind {
    ASSIGN,         /* variable[target] = first */
    ASSIGN_ELEMENT, /* array[second] = first */
    TRACE,          /* Adds `first` to the trace. */
    STORE,          /* output[target] = first */
    CALL,           /* variable[target] = function[callee](first, second) */
    IF,             /* if (first) bodies[0] else bodies[1] */
    WHILE,          /* Loops while its counter is below `first`; then variable[target] = counter. */
    DO_WHILE,
    SWITCH, /* On `first`. A case without a break falls through. */
    BREAK_LOOP_IF,
    DEMOTE_IF, /* In a fragment shader. Later stores are dropped. */
    /* These end a list. */
    BREAK_LOOP,
    BREAK_SWITCH,
    CONTINUE,
    RETURN,
};

#define DEFAULT_CASE UINT32_MAX

struct statement {
    enum statement_kind kind;
    uint32_t target, callee;
    const struct expression *first, *second;
    uint32_t case_count;
    uint32_t labels[MAX_CASES];
    const struct statement *bodies[MAX_CASES];
    const struct statement *next;
};

/* How invocations change their last variable between two phases. */
enum exchange {
    THROUGH_SHARED_MEMORY, /* Each takes that of a neighbour. */
    /* These are among the invocations of a subgroup whose variable is odd. */
    SUBGROUP_SUM,
    SUBGROUP_PREFIX_SUM,
    SUBGROUP_FIRST,
    SUBGROUP_BALLOT,
    EXCHANGE_COUNT,
};

/*
 * The entry point is its phases in order. A fragment shader has one, and runs on the pixels of
 * GROUP_COUNT rectangles that lie one below another, which it takes for workgroups.
 */
struct program {
    bool is_fragment;
    uint32_t size[2]; /* Of a workgroup. */
    uint32_t subgroup_size;
    enum exchange exchanges[MAX_PHASES]; /* Before each phase but the first. */
    uint32_t function_count, phase_count;
    const struct statement
        *functions[MAX_FUNCTIONS]; /* Each returns its last variable at its end. */
    const struct statement *phases[MAX_PHASES];
    uint32_t neighbour; /* How many invocations on is the one that a value is taken from. */

    uint32_t expression_count, statement_count;
    struct expression expressions[MAX_NODES];
    struct statement statements[MAX_NODES];
};

static inline uint32_t group_size(const struct program *program)
{
    return program->size[0] * program->size[1];
}

/* Even slots are side by side for neighbouring invocations, and odd ones have a stride. */
#define OUTPUT_ROW (2 * GROUP_COUNT * MAX_GROUP_SIZE)
#define OUTPUT_LENGTH (OUTPUT_SLOTS * OUTPUT_ROW)
static inline uint32_t output_stride(uint32_t slot)
{
    return 1 + slot % 2;
}

struct program_data {
    uint32_t push_constants[PUSH_WORDS];
    uint32_t inputs[INPUT_LENGTH];
};

void generate_program(struct program *program, uint64_t *seed);

/* `outputs` has OUTPUT_LENGTH zeros. */
void evaluate_program(const struct program *program, const struct program_data *data,
                      uint32_t *outputs);

/* The inputs are binding 0 and the outputs binding 1. The words last until the next call. */
const uint32_t *emit_program(const struct program *program, size_t *word_count);
