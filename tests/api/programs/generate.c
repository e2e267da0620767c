/* Draws programs that mix uniform, linear and varying values, in control flow of every kind. */
#include "program.h"
#include "support/test.h"

/* Statements in a function or a phase, roughly. */
#define STATEMENT_BUDGET 14

struct generator {
    struct program *program;
    uint64_t *seed;
    int budget;
    uint32_t callable_count;
    bool may_return;
};

struct scope {
    uint32_t depth, loop_depth;
    bool in_switch; /* With no loop inside it. */
};

static uint32_t below(struct generator *generator, uint32_t limit)
{
    return random_below(generator->seed, limit);
}

static struct expression *node(struct generator *generator, enum expression_kind kind,
                               uint32_t value, const struct expression *operand)
{
    struct program *program = generator->program;

    assert_true(program->expression_count < MAX_NODES);

    /* A comparison of vectors would not be one condition. */
    enum type type = has_type(kind) && below(generator, 2)
                         ? below(generator, kind == LESS ? VECTOR : TYPE_COUNT)
                         : WORD;

    program->expressions[program->expression_count] =
        (struct expression){kind, value, {operand}, type};
    return &program->expressions[program->expression_count++];
}

static const struct expression *leaf(struct generator *generator, struct scope scope, bool uniform)
{
    switch (below(generator, uniform ? 7 : 12)) {
    case 0:
        return node(generator, CONSTANT, below(generator, 9), NULL);
    case 1:
        return node(generator, CONSTANT, below(generator, 2) ? random_bits(generator->seed) : ~0u,
                    NULL);
    case 2:
        return node(generator, PUSH_CONSTANT, below(generator, PUSH_WORDS), NULL);
    case 3:
        return node(generator, GROUP_ID, 0, NULL);
    case 4:
    case 5:
        if (scope.loop_depth)
            return node(generator, LOOP_COUNTER, below(generator, scope.loop_depth), NULL);
        /* Falls through. */
    case 6:
        return node(generator, VARIABLE, below(generator, UNIFORM_VARIABLES), NULL);
    case 7:
        return node(generator, LOCAL_ID, below(generator, 2), NULL);
    case 8:
    case 9:
        return node(generator, INVOCATION, 0, NULL);
    default:
        return node(generator, VARIABLE, below(generator, VARIABLE_COUNT), NULL);
    }
}

static const struct expression *condition(struct generator *generator, struct scope scope,
                                          bool uniform, uint32_t height);

static const struct expression *value(struct generator *generator, struct scope scope, bool uniform,
                                      uint32_t height)
{
    if (height == 0 || below(generator, 4) == 0)
        return leaf(generator, scope, uniform);

    enum expression_kind kind = INPUT + below(generator, CHOOSE - INPUT + 1);
    if (kind == INPUT_NEARBY && uniform)
        kind = INPUT;
    uniform |= kind == INPUT_NEARBY && below(generator, 4) > 0;

    struct expression *result = node(generator, kind, 1 + below(generator, 7), NULL);
    int operand_count = kind >= SELECT ? 3 : kind >= ADD ? 2 : 1;

    for (int i = 0; i < operand_count; i++)
        result->operands[i] = kind >= SELECT && i == 0
                                  ? condition(generator, scope, uniform, height - 1)
                                  : value(generator, scope, uniform, height - 1);
    return result;
}

static const struct expression *value_below(struct generator *generator, struct scope scope,
                                            bool uniform, uint32_t limit)
{
    return node(generator, REMAINDER, limit, value(generator, scope, uniform, 1));
}

static const struct expression *condition(struct generator *generator, struct scope scope,
                                          bool uniform, uint32_t height)
{
    enum expression_kind kind = EQUAL + below(generator, height ? NOT - EQUAL + 1 : BOTH - EQUAL);
    struct expression *result = node(generator, kind, 0, NULL);

    for (int i = 0; i < (kind == NOT ? 1 : 2); i++) {
        if (kind >= BOTH)
            result->operands[i] = condition(generator, scope, uniform, height - 1);
        else if (kind == EQUAL)
            result->operands[i] = value_below(generator, scope, uniform, 2);
        else
            result->operands[i] = value(generator, scope, uniform, height);
    }
    return result;
}

static bool is_allowed(const struct generator *generator, struct scope scope,
                       enum statement_kind kind)
{
    switch (kind) {
    case CALL:
        return generator->callable_count > 0;
    case IF:
    case WHILE:
    case DO_WHILE:
    case SWITCH:
        return scope.depth < MAX_DEPTH && generator->budget > 0;
    case BREAK_LOOP_IF:
    case BREAK_LOOP:
    case CONTINUE:
        return scope.loop_depth > 0;
    case DEMOTE_IF:
        return generator->program->is_fragment && scope.depth > 0;
    case BREAK_SWITCH:
        return scope.in_switch;
    case RETURN:
        return generator->may_return && scope.depth > 0;
    default:
        return true;
    }
}

static enum statement_kind draw_kind(struct generator *generator, struct scope scope)
{
    /* clang-format off */
    static const enum statement_kind weighted[] = {
        ASSIGN, ASSIGN, ASSIGN, ASSIGN_ELEMENT, TRACE, TRACE, STORE, CALL, IF, IF, IF, WHILE, WHILE,
        DO_WHILE, SWITCH, RETURN, BREAK_SWITCH, BREAK_SWITCH, BREAK_LOOP_IF, BREAK_LOOP, CONTINUE,
        DEMOTE_IF,
    };
    /* clang-format on */
    enum statement_kind kind;

    do
        kind = weighted[below(generator, sizeof(weighted) / sizeof(*weighted))];
    while (!is_allowed(generator, scope, kind));
    return kind;
}

static const struct statement *list(struct generator *generator, struct scope scope,
                                    uint32_t length);

static void fill_switch(struct generator *generator, struct scope scope, bool uniform,
                        struct statement *statement)
{
    uint32_t first_label = below(generator, MAX_CASES + 1);
    uint32_t default_index = below(generator, MAX_CASES);

    statement->first = value_below(generator, scope, uniform, MAX_CASES + 1);
    statement->case_count = 1 + below(generator, MAX_CASES);
    scope.in_switch = true;
    for (uint32_t i = 0; i < statement->case_count; i++) {
        statement->labels[i] =
            i == default_index ? DEFAULT_CASE : (first_label + i) % (MAX_CASES + 1);
        statement->bodies[i] = list(generator, scope, below(generator, 3));
    }
}

static void fill_statement(struct generator *generator, struct scope scope,
                           struct statement *statement)
{
    struct scope inner = {scope.depth + 1, scope.loop_depth, scope.in_switch};
    bool uniform = below(generator, 3) == 0;

    statement->target =
        below(generator, statement->kind == STORE ? OUTPUT_SLOTS - 1 : VARIABLE_COUNT);
    switch (statement->kind) {
    case IF:
        statement->first = condition(generator, scope, uniform, 1);
        statement->bodies[0] = list(generator, inner, 1 + below(generator, 3));
        statement->bodies[1] = list(generator, inner, below(generator, 3));
        break;
    case WHILE:
    case DO_WHILE:
        inner = (struct scope){scope.depth + 1, scope.loop_depth + 1};
        statement->first = value_below(generator, scope, uniform, MAX_ITERATIONS + 1);
        statement->bodies[0] = list(generator, inner, 1 + below(generator, 4));
        break;
    case SWITCH:
        fill_switch(generator, inner, uniform, statement);
        break;
    case BREAK_LOOP_IF:
    case DEMOTE_IF:
        statement->first = condition(generator, scope, uniform, 1);
        break;
    default:
        uniform |= statement->kind == ASSIGN && statement->target < UNIFORM_VARIABLES;
        statement->callee = below(generator, generator->callable_count);
        statement->first = value(generator, scope, uniform, 2);
        statement->second = value(generator, scope, below(generator, 2), 1);
    }
}

/* Whether the end of a list is certainly reachable. Nothing is drawn where it may not be. */
static bool reaches_end(const struct statement *statement)
{
    bool has_default = false;

    if (!statement)
        return true;
    if (statement->next)
        return reaches_end(statement->next);
    switch (statement->kind) {
    case IF:
        return reaches_end(statement->bodies[0]) || reaches_end(statement->bodies[1]);
    case DO_WHILE:
        return reaches_end(statement->bodies[0]);
    case SWITCH:
        for (uint32_t i = 0; i < statement->case_count; i++)
            has_default |= statement->labels[i] == DEFAULT_CASE;
        return !has_default || reaches_end(statement->bodies[statement->case_count - 1]);
    default:
        return statement->kind < BREAK_LOOP;
    }
}

static const struct statement *list(struct generator *generator, struct scope scope,
                                    uint32_t length)
{
    struct program *program = generator->program;

    if (length == 0)
        return NULL;
    assert_true(program->statement_count < MAX_NODES);

    struct statement *statement = &program->statements[program->statement_count++];
    *statement = (struct statement){.kind = draw_kind(generator, scope)};
    generator->budget--;
    fill_statement(generator, scope, statement);
    if (reaches_end(statement))
        statement->next = list(generator, scope, length - 1);
    return statement;
}

static const struct statement *body(struct generator *generator)
{
    generator->budget = STATEMENT_BUDGET;
    return list(generator, (struct scope){0}, 3 + below(generator, 3));
}

void generate_program(struct program *program, uint64_t *seed)
{
    /* Whole and partial vectors, and rows that are shorter or longer than one. */
    static const uint32_t sizes[][2] = {{64, 1}, {16, 1}, {37, 1}, {8, 8}, {4, 6},
                                        {32, 3}, {5, 7},  {1, 20}, {1, 1}};
    struct generator generator = {program, seed, .may_return = true};
    const uint32_t *size = sizes[below(&generator, sizeof(sizes) / sizeof(*sizes))];

    program->expression_count = program->statement_count = 0;
    program->size[0] = size[0];
    program->size[1] = size[1];
    program->neighbour = below(&generator, MAX_GROUP_SIZE);
    program->function_count = below(&generator, MAX_FUNCTIONS);
    program->is_fragment = below(&generator, 3) == 0;
    program->subgroup_size = 4 << below(&generator, 3);
    program->phase_count = program->is_fragment ? 1 : 1 + below(&generator, MAX_PHASES);
    for (; generator.callable_count < program->function_count; generator.callable_count++)
        program->functions[generator.callable_count] = body(&generator);

    /* Every invocation must reach every barrier. */
    for (uint32_t i = 0; i < program->phase_count; i++) {
        generator.may_return = i == program->phase_count - 1;
        program->exchanges[i] =
            below(&generator, 2) ? THROUGH_SHARED_MEMORY : below(&generator, EXCHANGE_COUNT);
        program->phases[i] = body(&generator);
    }
}
