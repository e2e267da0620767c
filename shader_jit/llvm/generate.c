#include "shader_jit/llvm/generate.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/ErrorHandling.h>
#include <llvm-c/Support.h>
#include <llvm-c/TargetMachine.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "shader_jit/llvm/emitter.h"

#define TRIPLE "x86_64-unknown-linux-gnu"
/* A machine takes a millisecond to make, and serves one compile at a time. */
#define MAX_SPARE_MACHINES 64
/* LLVM takes a few milliseconds to start. */
#define STARTING_POLL_MICROSECONDS 200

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

/*
 * Where LLVM would end the process, the compile jumps out of it instead. What it has allocated is
 * lost, and its shared state may be half changed, so it is not used again.
 */
static _Thread_local struct ir_program *program_of_thread;
static atomic_bool has_failed;

static void on_fatal_error(const char *reason)
{
    has_failed = true;
    ir_fail(program_of_thread, "LLVM failed: %s", reason);
}

/* LLVM's C interface has no way to hear of failed allocations. */
void install_bad_alloc_handler(void (*handler)(void), void *context) __asm__(
    "_ZN4llvm31install_bad_alloc_error_handlerEPFvPvPKcbES0_");
void set_new_handler(void (*handler)(void)) __asm__("_ZSt15set_new_handlerPFvvE");
_Noreturn void throw_bad_alloc(void) __asm__("_ZSt17__throw_bad_allocv");

static void on_out_of_memory(void)
{
    if (!program_of_thread)
        throw_bad_alloc();
    on_fatal_error("out of memory");
}

/* See constructors.ld. */
extern void (*const sc_llvm_constructors[])(void), (*const sc_llvm_constructors_end[])(void);

static void initialise(void)
{
    LLVMInstallFatalErrorHandler(on_fatal_error);
    install_bad_alloc_handler(on_out_of_memory, NULL);
#ifdef SC_OWNS_CXX_RUNTIME
    set_new_handler(on_out_of_memory);
#endif
    for (size_t i = 0; &sc_llvm_constructors[i] < sc_llvm_constructors_end; i++)
        sc_llvm_constructors[i]();
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
    LLVMParseCommandLineOptions(SC_COUNT(options), options, NULL);
}

/* Unlike pthread_once, this can be left by a jump. */
static void enter_llvm(struct ir_program *ir)
{
    enum { UNTOUCHED, STARTING, READY };
    static atomic_int state;
    int untouched = UNTOUCHED;

    program_of_thread = ir;
    if (atomic_compare_exchange_strong(&state, &untouched, STARTING)) {
        initialise();
        state = READY;
    }
    while (state != READY && !has_failed)
        usleep(STARTING_POLL_MICROSECONDS);
    if (has_failed)
        on_fatal_error("it can't be used after its earlier failure");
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
    enter_llvm(ir);

    enum sc_isa isa = ir->target.isa;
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

void sc_forget_program(void)
{
    program_of_thread = NULL;
}
