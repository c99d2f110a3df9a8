/*
 * Stands in for libv4l2 and a webcam. The device is the folder of an Aligner (tests/daemon), which
 * answers with raw frames. As in a real camera, a buffer is filled soon after it is queued, and so
 * is stale when it is taken. Each control that is set is noted in the folder's file "controls".
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define WIDTH 640
#define HEIGHT 480
#define SIZE (3 * WIDTH * HEIGHT)
#define BUFFERS 4
#define DAMAGED_EVERY 7

int v4l2_open(const char *path, int flags, ...);
int v4l2_close(int fd);
int v4l2_ioctl(int fd, unsigned long request, ...);
void *v4l2_mmap(void *start, size_t length, int protection, int flags, int fd, int64_t offset);
int v4l2_munmap(void *start, size_t length);

static uint8_t buffers[BUFFERS][SIZE];
static unsigned queue[BUFFERS], queued, taken;
static struct v4l2_control controls[] = {
    {V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_APERTURE_PRIORITY},
    {V4L2_CID_EXPOSURE_ABSOLUTE, 400},
    {V4L2_CID_FOCUS_AUTO, 1},
};

int v4l2_open(const char *path, int flags, ...) {
    return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

int v4l2_close(int fd) {
    return close(fd);
}

void *v4l2_mmap(void *start, size_t length, int protection, int flags, int fd, int64_t offset) {
    return buffers[offset / (int64_t)SIZE];
}

int v4l2_munmap(void *start, size_t length) {
    return 0;
}

static void read_file(int folder, const char *name, void *bytes, ssize_t size) {
    int fd = openat(folder, name, O_RDONLY);

    if (read(fd, bytes, size) != size)
        abort();
    close(fd);
}

static void expose(int folder, uint8_t *buffer) {
    int fd = openat(folder, "ask", O_WRONLY);

    dprintf(fd, "\n");
    close(fd);
    read_file(folder, "done", buffer, 1);
    read_file(folder, "photo", buffer, (ssize_t)SIZE);
}

static int use_control(int folder, unsigned long request, struct v4l2_control *control) {
    for (size_t i = 0; i < sizeof(controls) / sizeof(*controls); i++) {
        if (controls[i].id != control->id)
            continue;
        if (request == VIDIOC_S_CTRL) {
            int fd = openat(folder, "controls", O_WRONLY | O_CREAT | O_APPEND, 0600);

            controls[i] = *control;
            dprintf(fd, "%s=%d\n", (const char *[]){"auto", "exposure", "focus"}[i],
                    control->value);
            close(fd);
        }
        *control = controls[i];
        return 0;
    }
    errno = EINVAL;
    return -1;
}

static void use_buffer(int folder, unsigned long request, struct v4l2_buffer *buffer) {
    if (request == VIDIOC_QBUF) {
        queue[queued++ % BUFFERS] = buffer->index;
        expose(folder, buffers[buffer->index]);
    } else if (request == VIDIOC_DQBUF) {
        buffer->index = queue[taken++ % BUFFERS];
        buffer->bytesused = taken % DAMAGED_EVERY ? SIZE : SIZE / 2;
    }
    buffer->length = SIZE;
    buffer->m.offset = buffer->index * SIZE;
}

int v4l2_ioctl(int fd, unsigned long request, ...) {
    va_list arguments;
    void *data;

    va_start(arguments, request);
    data = va_arg(arguments, void *);
    va_end(arguments);
    if (request == VIDIOC_G_CTRL || request == VIDIOC_S_CTRL)
        return use_control(fd, request, data);
    if (request == VIDIOC_S_FMT)
        ((struct v4l2_format *)data)->fmt.pix =
            (struct v4l2_pix_format){WIDTH, HEIGHT, V4L2_PIX_FMT_RGB24};
    else if (request == VIDIOC_REQBUFS)
        ((struct v4l2_requestbuffers *)data)->count = BUFFERS;
    else if (request != VIDIOC_STREAMON)
        use_buffer(fd, request, data);
    return 0;
}
