/* What a random program's module begins with: its interface, types and variables. */
#include "module.h"

#define MAIN_NAME 0x6e69616d /* "main" */

static void declare_entry_point(void)
{
    static const SpvCapability capabilities[] = {SpvCapabilityShader,
                                                 SpvCapabilityInt8,
                                                 SpvCapabilityInt16,
                                                 SpvCapabilityInt64,
                                                 SpvCapabilityFloat16,
                                                 SpvCapabilityFloat64,
                                                 SpvCapabilityDemoteToHelperInvocation,
                                                 SpvCapabilityGroupNonUniformArithmetic,
                                                 SpvCapabilityGroupNonUniformBallot};
    const struct program *program = module.program;

    for (size_t i = 0; i < sizeof(capabilities) / sizeof(*capabilities); i++)
        DECLARE(Capability, capabilities[i]);
    DECLARE(MemoryModel, SpvAddressingModelLogical, SpvMemoryModelGLSL450);
    if (program->is_fragment) {
        DECLARE(EntryPoint, SpvExecutionModelFragment, ID_MAIN, MAIN_NAME, 0, ID_POSITION,
                ID_INPUTS, ID_OUTPUTS, ID_PUSH, ID_TRACE);
        DECLARE(ExecutionMode, ID_MAIN, SpvExecutionModeOriginUpperLeft);
    } else {
        DECLARE(EntryPoint, SpvExecutionModelGLCompute, ID_MAIN, MAIN_NAME, 0, ID_GROUP, ID_LOCAL,
                ID_LOCAL_INDEX, ID_INPUTS, ID_OUTPUTS, ID_PUSH, ID_TRACE, ID_SHARED);
        DECLARE(ExecutionMode, ID_MAIN, SpvExecutionModeLocalSize, program->size[0],
                program->size[1], 1);
    }
}

static void declare_interface(void)
{
    DECLARE(Decorate, ID_POSITION, SpvDecorationBuiltIn, SpvBuiltInFragCoord);
    DECLARE(Decorate, ID_GROUP, SpvDecorationBuiltIn, SpvBuiltInWorkgroupId);
    DECLARE(Decorate, ID_LOCAL, SpvDecorationBuiltIn, SpvBuiltInLocalInvocationId);
    DECLARE(Decorate, ID_LOCAL_INDEX, SpvDecorationBuiltIn, SpvBuiltInLocalInvocationIndex);
    for (uint32_t i = 0; i < 2; i++) {
        uint32_t block = i ? ID_PUSH_TYPE : ID_BUFFER_TYPE;

        DECLARE(Decorate, i ? ID_PUSH_WORDS_TYPE : ID_WORDS_TYPE, SpvDecorationArrayStride, 4);
        DECLARE(Decorate, block, SpvDecorationBlock);
        DECLARE(MemberDecorate, block, 0, SpvDecorationOffset, 0);
        DECLARE(Decorate, ID_INPUTS + i, SpvDecorationDescriptorSet, 0);
        DECLARE(Decorate, ID_INPUTS + i, SpvDecorationBinding, i);
    }
}

static void declare_variable(uint32_t id, SpvStorageClass storage, uint32_t type)
{
    uint32_t pointer = new_id();

    DECLARE(TypePointer, pointer, storage, type);
    DECLARE(Variable, pointer, id, storage);
}

static void declare_types_and_variables(void)
{
    static const SpvStorageClass classes[] = {
        SpvStorageClassInput,    SpvStorageClassWorkgroup,    SpvStorageClassPrivate,
        SpvStorageClassFunction, SpvStorageClassPushConstant, SpvStorageClassStorageBuffer};
    uint32_t shared_type = new_id();

    DECLARE(TypeVoid, ID_VOID);
    DECLARE(TypeBool, ID_BOOL);
    DECLARE(TypeInt, ID_UINT, 32, 0);
    DECLARE(TypeInt, ID_TYPES + UINT8, 8, 0);
    DECLARE(TypeInt, ID_TYPES + INT8, 8, 1);
    DECLARE(TypeInt, ID_TYPES + UINT16, 16, 0);
    DECLARE(TypeInt, ID_TYPES + INT16, 16, 1);
    DECLARE(TypeInt, ID_TYPES + INT64, 64, 1);
    DECLARE(TypeFloat, ID_TYPES + FLOAT16, 16);
    DECLARE(TypeFloat, ID_TYPES + FLOAT32, 32);
    DECLARE(TypeFloat, ID_TYPES + FLOAT64, 64);
    DECLARE(TypeVector, ID_UVEC3, ID_UINT, 3);
    DECLARE(TypeVector, ID_UVEC4, ID_UINT, 4);
    DECLARE(TypeVector, ID_VEC4, ID_TYPES + FLOAT32, 4);
    DECLARE(TypeStruct, ID_PAIR_TYPE, ID_UINT, ID_UVEC3);
    DECLARE(TypeFunction, ID_MAIN_TYPE, ID_VOID);
    DECLARE(TypeFunction, ID_FUNCTION_TYPE, ID_UINT, ID_UINT, ID_UINT);
    DECLARE(TypeArray, ID_ARRAY_TYPE, ID_UINT, constant(ARRAY_LENGTH));
    DECLARE(ConstantNull, ID_ARRAY_TYPE, ID_NULL_ARRAY);
    DECLARE(TypePointer, ID_ARRAY_POINTER, SpvStorageClassFunction, ID_ARRAY_TYPE);
    DECLARE(TypeRuntimeArray, ID_WORDS_TYPE, ID_UINT);
    DECLARE(TypeStruct, ID_BUFFER_TYPE, ID_WORDS_TYPE);
    DECLARE(TypeArray, ID_PUSH_WORDS_TYPE, ID_UINT, constant(PUSH_WORDS));
    DECLARE(TypeStruct, ID_PUSH_TYPE, ID_PUSH_WORDS_TYPE);
    DECLARE(TypeArray, shared_type, ID_UINT, constant(MAX_GROUP_SIZE));
    for (size_t i = 0; i < sizeof(classes) / sizeof(*classes); i++)
        DECLARE(TypePointer, ID_WORD_POINTERS + classes[i], classes[i], ID_UINT);

    declare_variable(ID_INPUTS, SpvStorageClassStorageBuffer, ID_BUFFER_TYPE);
    declare_variable(ID_OUTPUTS, SpvStorageClassStorageBuffer, ID_BUFFER_TYPE);
    declare_variable(ID_PUSH, SpvStorageClassPushConstant, ID_PUSH_TYPE);
    declare_variable(ID_SHARED, SpvStorageClassWorkgroup, shared_type);
    declare_variable(ID_POSITION, SpvStorageClassInput, ID_VEC4);
    declare_variable(ID_GROUP, SpvStorageClassInput, ID_UVEC3);
    declare_variable(ID_LOCAL, SpvStorageClassInput, ID_UVEC3);
    declare_variable(ID_LOCAL_INDEX, SpvStorageClassInput, ID_UINT);
    DECLARE(Variable, ID_WORD_POINTERS + SpvStorageClassPrivate, ID_TRACE, SpvStorageClassPrivate,
            constant(0));
}

void declare_module(void)
{
    declare_entry_point();
    declare_interface();
    declare_types_and_variables();
}
