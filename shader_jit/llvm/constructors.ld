/*
 * Takes LLVM's static constructors from the list that runs as the library loads, for generate.c to
 * run. They cost milliseconds, which a process that compiles nothing need not pay.
 */
SECTIONS
{
    .llvm_constructors : {
        PROVIDE_HIDDEN(sc_llvm_constructors = .);
        KEEP(*libLLVM*.a:*(SORT_BY_INIT_PRIORITY(.init_array.*)))
        KEEP(*libLLVM*.a:*(.init_array))
        PROVIDE_HIDDEN(sc_llvm_constructors_end = .);
    }
}
INSERT AFTER .data.rel.ro;
