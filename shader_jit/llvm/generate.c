#include "shader_jit/llvm/generate.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/ErrorHandling.h>
#include <llvm-c/Support.h>
#include <llvm-c/TargetMachine.h>
#include <pthread.h>
#include <string.h>

#include "base/settings.h"
#include "shader_jit/llvm/emitter.h"

#define TRIPLE "x86_64-unknown-linux-gnu"
/* A machine takes a millisecond to make, and serves one compile at a time. */
#define MAX_SPARE_MACHINES 64

static const struct {
    const char *processor, *features;
} targets[] = {
    [SC_ISA_BASELINE] = {"x86-64", ""},
    [SC_ISA_AVX2] = {"x86-64-v3", "+fast-gather"},
    [SC_ISA_AVX512] = {"x86-64-v4", "-prefer-256-bit"},
};

/* Passes that find nothing to do after ours. */
static const char *const options[] = {
    "scoria",
    /* It lifts every constant out of the loop over vectors, to be spilled, at a quadratic cost. */
    "-disable-machine-licm",
    "-disable-constant-hoisting",
    "-disable-mergeicmps",
    "-disable-partial-libcall-inlining",
    "-disable-early-taildup",
    "-disable-postra-machine-licm",
    "-disable-postra-machine-sink",
    "-disable-ssc",
    "-disable-x86-domain-reassignment",
    "-disable-x86-lea-opt",
    "-enable-local-reassign=false",
    "-enable-shrink-wrap=false",
    "-x86-cmov-converter=false",
    "-x86-disable-avoid-SFB",
    "-x86-machine-combiner=false",
};

static struct {
    pthread_mutex_t lock;
    LLVMTargetMachineRef machines[MAX_SPARE_MACHINES];
    uint32_t count;
} spare = {PTHREAD_MUTEX_INITIALIZER};

static _Thread_local struct ir_program *program_of_thread;

/* LLVM would end the process. What it has allocated for this compile is lost instead. */
static void on_fatal_error(const char *reason)
{
    ir_fail(program_of_thread, "LLVM failed: %s", reason);
}

/* See constructors.ld. */
extern void (*const sc_llvm_constructors[])(void), (*const sc_llvm_constructors_end[])(void);

static void initialise(void)
{
    for (size_t i = 0; &sc_llvm_constructors[i] < sc_llvm_constructors_end; i++)
        sc_llvm_constructors[i]();
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
    LLVMParseCommandLineOptions(SC_COUNT(options), options, NULL);
    LLVMInstallFatalErrorHandler(on_fatal_error);
}

static LLVMTargetMachineRef take_machine(enum sc_isa isa)
{
    pthread_mutex_lock(&spare.lock);

    LLVMTargetMachineRef machine = spare.count ? spare.machines[--spare.count] : NULL;

    pthread_mutex_unlock(&spare.lock);
    if (machine)
        return machine;
    return LLVMCreateTargetMachine(LLVMGetTargetFromName("x86-64"), TRIPLE, targets[isa].processor,
                                   targets[isa].features, LLVMCodeGenLevelLess, LLVMRelocPIC,
                                   LLVMCodeModelSmall);
}

static void return_machine(LLVMTargetMachineRef machine)
{
    pthread_mutex_lock(&spare.lock);
    if (spare.count < MAX_SPARE_MACHINES)
        spare.machines[spare.count++] = machine;
    else
        LLVMDisposeTargetMachine(machine);
    pthread_mutex_unlock(&spare.lock);
}

/* Null on failure. Code generation changes the module. */
static LLVMMemoryBufferRef generate(LLVMTargetMachineRef machine, LLVMModuleRef module,
                                    LLVMCodeGenFileType kind)
{
    LLVMMemoryBufferRef buffer = NULL;
    char *message = NULL;
    bool failed = LLVMTargetMachineEmitToMemoryBuffer(machine, module, kind, &message, &buffer);

    LLVMDisposeMessage(message);
    if (failed && buffer)
        LLVMDisposeMemoryBuffer(buffer);
    return failed ? NULL : buffer;
}

static void write_dump(LLVMTargetMachineRef machine, LLVMModuleRef module,
                       const struct sc_shader_dump *dump)
{
    if (dump->llvm_ir) {
        char *text = LLVMPrintModuleToString(module);

        fputs(text, dump->llvm_ir);
        fflush(NULL);
        LLVMDisposeMessage(text);
    }
    if (dump->assembly) {
        LLVMModuleRef copy = LLVMCloneModule(module);
        LLVMMemoryBufferRef text = generate(machine, copy, LLVMAssemblyFile);

        if (text) {
            fwrite(LLVMGetBufferStart(text), 1, LLVMGetBufferSize(text), dump->assembly);
            LLVMDisposeMemoryBuffer(text);
        }
        LLVMDisposeModule(copy);
    }
}

const uint8_t *sc_generate_object(struct ir_program *ir, const struct sc_shader_dump *dump)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, initialise);
    program_of_thread = ir;

    enum sc_isa isa = sc_settings()->isa;
    LLVMTargetMachineRef machine = take_machine(isa);
    LLVMContextRef context = LLVMContextCreate();
    LLVMModuleRef module = LLVMModuleCreateWithNameInContext("", context);
    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(machine);

    LLVMSetTarget(module, TRIPLE);
    LLVMSetModuleDataLayout(module, layout);
    LLVMDisposeTargetData(layout);
    emit_program(ir, module, isa);
    write_dump(machine, module, dump);
#ifndef NDEBUG
    LLVMVerifyModule(module, LLVMAbortProcessAction, NULL);
#endif

    LLVMMemoryBufferRef buffer = generate(machine, module, LLVMObjectFile);
    size_t size = buffer ? LLVMGetBufferSize(buffer) : 0;
    uint8_t *object = buffer ? sc_arena_allocate(&ir->arena, size, sizeof(uint64_t)) : NULL;

    if (object)
        memcpy(object, LLVMGetBufferStart(buffer), size);
    if (buffer)
        LLVMDisposeMemoryBuffer(buffer);
    LLVMContextDispose(context);
    return_machine(machine);
    if (!object)
        ir_fail_out_of_memory(ir);
    return object;
}
