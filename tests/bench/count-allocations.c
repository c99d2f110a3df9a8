/* For LD_PRELOAD: counts a program's allocations in the 8 bytes of the file $ALLOCATION_COUNT. */
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* glibc's own, which need no dlsym(), and so no allocation. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);

static uint64_t before_start, *count = &before_start;

__attribute__((constructor)) static void map_count(void) {
    const char *path = getenv("ALLOCATION_COUNT");
    int fd = path ? open(path, O_RDWR | O_CLOEXEC) : -1;

    count = mmap(NULL, sizeof(*count), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (count == MAP_FAILED)
        abort();
    close(fd);
}

void *malloc(size_t size) {
    ++*count;
    return __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size) {
    ++*count;
    return __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size) {
    ++*count;
    return __libc_realloc(ptr, size);
}
