/* A V4L2 camera. libv4l turns whatever it sends into RGB. */
#include <fcntl.h>
#include <libv4l2.h>
#include <linux/videodev2.h>
#include <sys/mman.h>

#include "camera.h"

#define WIDTH 1920 /* the driver picks the nearest that it has */
#define HEIGHT 1080
#define BUFFERS_MAX 8
#define FRAME_SEC 5
#define FRAMES_TO_ADAPT 30  /* for the automatic exposure and focus, before they are fixed */
#define FRAMES_IN_FLIGHT 2  /* that may have been exposed before they reach a buffer */
#define FRAMES_AVERAGED 4   /* against noise and the shutter's band */
#define BAD_FRAMES_MAX 20   /* in a row */
#define EXPOSURE_HZ 10000.0 /* V4L2 counts in 100 µs */

struct webcam {
    struct camera base;
    const char *device;
    int fd, buffer_count, changed_count;
    struct v4l2_pix_format format;
    struct {
        uint8_t *bytes;
        size_t size;
    } buffers[BUFFERS_MAX];
    struct v4l2_control changed[8]; /* as they were */
};

static int fail_device(const struct webcam *webcam, struct failure *failure) {
    const char *hint = errno == EACCES   ? " Join the group video."
                       : errno == EBUSY  ? " Close the program that uses it."
                       : errno == ENOENT ? " Name another with --camera, or give --camera-command."
                                         : "";

    return fail(failure, -EIO, "The camera %s cannot be used: %m.%s", webcam->device, hint);
}

/* A camera that lacks the control is used as it is. */
static void change_control(struct webcam *webcam, uint32_t id, int32_t value) {
    struct v4l2_control old = {id}, new = {id, value};

    if (v4l2_ioctl(webcam->fd, VIDIOC_G_CTRL, &old) == 0 &&
        v4l2_ioctl(webcam->fd, VIDIOC_S_CTRL, &new) == 0)
        webcam->changed[webcam->changed_count++] = old;
}

/* An exposure of whole fields lights every line alike, so it has no bright band. */
static void fix_exposure(struct webcam *webcam, double field_hz) {
    struct v4l2_control exposure = {V4L2_CID_EXPOSURE_ABSOLUTE};
    bool known = v4l2_ioctl(webcam->fd, VIDIOC_G_CTRL, &exposure) == 0;

    change_control(webcam, V4L2_CID_EXPOSURE_AUTO, V4L2_EXPOSURE_MANUAL);
    change_control(webcam, V4L2_CID_AUTOGAIN, 0);
    change_control(webcam, V4L2_CID_AUTO_WHITE_BALANCE, 0);
    change_control(webcam, V4L2_CID_FOCUS_AUTO, 0); /* a lens that refocuses also zooms a little */
    if (known && field_hz > 0) {
        double field = EXPOSURE_HZ / field_hz;

        change_control(webcam, V4L2_CID_EXPOSURE_ABSOLUTE,
                       (int32_t)lround(fmax(floor(exposure.value / field + 0.1), 1) * field));
    }
}

static void add_frame(const struct webcam *webcam, const uint8_t *bytes, uint16_t *sums) {
    for (unsigned y = 0; y < webcam->format.height; y++, bytes += webcam->format.bytesperline)
        for (unsigned i = 0; i < 3 * webcam->format.width; i++)
            *sums++ += bytes[i];
}

/* Takes the next whole frame, and adds it to `sums` unless that is NULL. */
static int next_frame(struct webcam *webcam, uint16_t *sums, struct failure *failure) {
    size_t size = (size_t)webcam->format.bytesperline * webcam->format.height;

    for (int bad = 0; bad < BAD_FRAMES_MAX; bad++) {
        struct v4l2_buffer buffer = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                     .memory = V4L2_MEMORY_MMAP};
        int r =
            waiter_wait(webcam->base.waiter, webcam->fd, now_msec() + FRAME_SEC * 1000, failure);
        bool whole;

        if (r <= 0)
            return r < 0 ? r
                         : fail(failure, -ETIMEDOUT, "The camera %s sent nothing for %d s.",
                                webcam->device, FRAME_SEC);
        if (v4l2_ioctl(webcam->fd, VIDIOC_DQBUF, &buffer) < 0) {
            if (errno == EAGAIN || errno == EIO ||
                errno == EPIPE) /* a frame that libv4l cannot decode */
                continue;
            return fail_device(webcam, failure);
        }
        whole = !(buffer.flags & V4L2_BUF_FLAG_ERROR) &&
                buffer.index < (unsigned)webcam->buffer_count &&
                MIN(buffer.bytesused, webcam->buffers[buffer.index].size) >= size;
        if (whole && sums)
            add_frame(webcam, webcam->buffers[buffer.index].bytes, sums);
        if (v4l2_ioctl(webcam->fd, VIDIOC_QBUF, &buffer) < 0)
            return fail_device(webcam, failure);
        if (whole)
            return 0;
    }
    return fail(failure, -EIO, "The camera %s sends only damaged frames. Try another USB port.",
                webcam->device);
}

static int next_frames(struct webcam *webcam, int count, uint16_t *sums, struct failure *failure) {
    int r = 0;

    for (int i = 0; i < count && r >= 0; i++)
        r = next_frame(webcam, sums, failure);
    return r;
}

static int take(struct camera *base, struct image **ret, struct failure *failure) {
    struct webcam *webcam = CONTAINER_OF(base, struct webcam, base);
    size_t size = (size_t)3 * webcam->format.width * webcam->format.height;
    AUTO_FREE uint16_t *sums = calloc(size, sizeof(*sums));
    int r;

    if (!sums)
        return fail_memory(failure);
    /* Every buffer filled up long ago, and shows the picture as it was then. */
    r = next_frames(webcam, webcam->buffer_count + FRAMES_IN_FLIGHT, NULL, failure);
    if (r >= 0)
        r = next_frames(webcam, FRAMES_AVERAGED, sums, failure);
    if (r < 0)
        return r;
    *ret = image_new((int)webcam->format.width, (int)webcam->format.height, 1);
    if (!*ret)
        return fail_memory(failure);
    for (size_t i = 0; i < size; i++)
        (*ret)->rgb[i] = sums[i] / FRAMES_AVERAGED;
    image_make_grey(*ret);
    return 0;
}

static void release(struct camera *base) {
    struct webcam *webcam = CONTAINER_OF(base, struct webcam, base);

    while (webcam->changed_count > 0)
        v4l2_ioctl(webcam->fd, VIDIOC_S_CTRL, &webcam->changed[--webcam->changed_count]);
    for (int i = 0; i < webcam->buffer_count; i++)
        v4l2_munmap(webcam->buffers[i].bytes, webcam->buffers[i].size);
    if (webcam->fd >= 0)
        v4l2_close(webcam->fd);
    free(webcam);
}

static int open_device(struct webcam *webcam, struct failure *failure) {
    struct v4l2_format format = {V4L2_BUF_TYPE_VIDEO_CAPTURE,
                                 .fmt.pix = {WIDTH, HEIGHT, V4L2_PIX_FMT_RGB24}};
    struct v4l2_pix_format *given = &format.fmt.pix;
    int r;

    webcam->fd = v4l2_open(webcam->device, O_RDWR | O_NONBLOCK | O_CLOEXEC);
    r = webcam->fd < 0 ? -1 : v4l2_ioctl(webcam->fd, VIDIOC_S_FMT, &format);
    if (r < 0 && errno != ENOTTY && errno != EINVAL)
        return fail_device(webcam, failure);
    if (r < 0 || given->pixelformat != V4L2_PIX_FMT_RGB24 ||
        MIN(given->width, given->height) < 64 ||
        (double)given->width * given->height > 4 * IMAGE_PIXELS_MAX)
        return fail(failure, -ENODEV,
                    "%s is not a webcam. `v4l2-ctl --list-devices` lists those. A Raspberry Pi's "
                    "camera needs --camera-command 'rpicam-still -n -o -'.",
                    webcam->device);
    given->bytesperline = MAX(given->bytesperline, 3 * given->width);
    webcam->format = *given;
    return 0;
}

static int start_stream(struct webcam *webcam, struct failure *failure) {
    struct v4l2_requestbuffers request = {2, V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_MEMORY_MMAP};

    if (v4l2_ioctl(webcam->fd, VIDIOC_REQBUFS, &request) < 0)
        return fail_device(webcam, failure);
    for (unsigned i = 0; i < MIN(request.count, BUFFERS_MAX); i++) {
        struct v4l2_buffer buffer = {i, request.type, .memory = request.memory};
        void *bytes = MAP_FAILED;

        if (v4l2_ioctl(webcam->fd, VIDIOC_QUERYBUF, &buffer) == 0)
            bytes = v4l2_mmap(NULL, buffer.length, PROT_READ | PROT_WRITE, MAP_SHARED, webcam->fd,
                              buffer.m.offset);
        if (bytes == MAP_FAILED)
            return fail_device(webcam, failure);
        webcam->buffers[i].bytes = bytes;
        webcam->buffers[i].size = buffer.length;
        webcam->buffer_count++;
        if (v4l2_ioctl(webcam->fd, VIDIOC_QBUF, &buffer) < 0)
            return fail_device(webcam, failure);
    }
    return v4l2_ioctl(webcam->fd, VIDIOC_STREAMON, &request.type) < 0 ? fail_device(webcam, failure)
                                                                      : 0;
}

int webcam_new(const char *device, double field_hz, struct waiter *waiter, struct camera **ret,
               struct failure *failure) {
    struct webcam *webcam = malloc(sizeof(*webcam));
    int r;

    if (!webcam)
        return fail_memory(failure);
    *webcam = (struct webcam){{take, release, waiter}, device};
    r = open_device(webcam, failure);
    if (r >= 0)
        r = start_stream(webcam, failure);
    if (r >= 0)
        r = next_frames(webcam, FRAMES_TO_ADAPT, NULL, failure);
    if (r < 0) {
        release(&webcam->base);
        return r;
    }
    fix_exposure(webcam, field_hz);
    *ret = &webcam->base;
    return 0;
}
