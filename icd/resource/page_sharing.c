#include "icd/resource/page_sharing.h"

#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/macros.h"

/* Or -1. Without privilege, a process can hold its own writes but not the kernel's. */
static int open_guard(void)
{
    int guard = (int)syscall(SYS_userfaultfd, O_CLOEXEC);
    struct uffdio_api api = {UFFD_API, UFFD_FEATURE_PAGEFAULT_FLAG_WP};

    if (guard < 0)
        guard = (int)syscall(SYS_userfaultfd, O_CLOEXEC | UFFD_USER_MODE_ONLY);
    if (guard >= 0 && ioctl(guard, UFFDIO_API, &api) != 0) {
        close(guard);
        return -1;
    }
    return guard;
}

bool sc_can_share_pages_in_use(void)
{
    int guard = open_guard();

    return guard >= 0 && close(guard) == 0;
}

/* It is the kernel that orders these reads with the writes of others, unseen by a sanitizer. */
__attribute__((no_sanitize("thread"))) static bool hold_writes(int guard, const uint8_t *start,
                                                               size_t size)
{
    struct uffdio_range range = {(uintptr_t)start, size};

    /* Only a page that has been touched can be protected. Reading it takes no memory. */
    for (size_t offset = 0; offset < size; offset += SC_PAGE_SIZE)
        (void)*(const volatile uint8_t *)(start + offset);
    return ioctl(guard, UFFDIO_REGISTER,
                 &(struct uffdio_register){range, UFFDIO_REGISTER_MODE_WP}) == 0 &&
           ioctl(guard, UFFDIO_WRITEPROTECT,
                 &(struct uffdio_writeprotect){range, UFFDIO_WRITEPROTECT_MODE_WP}) == 0;
}

/* Pages that were never written stay without memory. */
__attribute__((no_sanitize("thread"))) static void
copy_all_but_zeros(uint64_t *to, const uint64_t *from, size_t size)
{
    for (size_t i = 0; i < size / sizeof(*to); i++) {
        if (from[i])
            to[i] = from[i];
    }
}

static bool replace(uint8_t *start, size_t size, bool copies)
{
    void *shared = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

    if (shared == MAP_FAILED)
        return false;
    if (copies)
        copy_all_but_zeros(shared, (const uint64_t *)start, size);
    if (mremap(shared, size, size, MREMAP_MAYMOVE | MREMAP_FIXED, start) != MAP_FAILED)
        return true;
    munmap(shared, size);
    return false;
}

bool sc_share_pages_in_use(uint8_t *start, size_t size)
{
    int guard = open_guard();

    if (guard < 0)
        return false;

    bool is_shared = hold_writes(guard, start, size) && replace(start, size, true);

    /* The writers try again. Closing would not wake them while a forked child has the file. */
    ioctl(guard, UFFDIO_WAKE, &(struct uffdio_range){(uintptr_t)start, size});
    close(guard);
    return is_shared;
}

bool sc_share_unused_pages(uint8_t *start, size_t size)
{
    return replace(start, size, false);
}
