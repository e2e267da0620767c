#include "icd/resource/dma_buf.h"

#include <fcntl.h>
#include <linux/udmabuf.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/log.h"

#define DRIVER_PATH "/dev/udmabuf"

bool sc_can_make_dma_bufs(void)
{
    return access(DRIVER_PATH, R_OK | W_OK) == 0;
}

int sc_make_dma_buf(int memory_file, uint64_t size)
{
    struct udmabuf_create request = {memory_file, UDMABUF_FLAGS_CLOEXEC, .size = size};
    int driver = open(DRIVER_PATH, O_RDWR | O_CLOEXEC);
    int file = driver < 0 ? -1 : ioctl(driver, UDMABUF_CREATE, &request);

    if (file < 0)
        sc_log(DRIVER_PATH " made no DMA-BUF of %llu bytes: %m", request.size);
    if (driver >= 0)
        close(driver);
    return file;
}
