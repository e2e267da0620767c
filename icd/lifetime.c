/*
 * The library stays loaded until the process ends, and has no static destructors.
 *
 * LLVM cannot free all that it allocates, so each unloading would leak, and a loader unloads its
 * drivers whenever it has no instance. Its destructors, for their part, would run in exit() while
 * another thread may still be compiling. The linker keeps the library loaded, and sends the
 * registration of every destructor here.
 */
int __wrap___cxa_atexit(void (*destructor)(void *), void *object, void *library);

int __wrap___cxa_atexit(void (*destructor)(void *), void *object, void *library)
{
    return 0;
}
