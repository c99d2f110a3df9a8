/* Where photos come from. Each kind has a file of its own. */
#pragma once

#include "image.h"
#include "waiter.h"

/* The start of each kind's own structure. */
struct camera {
    /* Gives a photo that was begun after the call. */
    int (*take)(struct camera *camera, struct image **ret, struct failure *failure);
    void (*free)(struct camera *camera);
    struct waiter *waiter;
};

/* The shell runs `command` for each photo. */
int command_camera_new(const char *command, struct waiter *waiter, struct camera **ret,
                       struct failure *failure);

/* A V4L2 device. It is exposed for whole fields of `field_hz`, if that is not 0. */
int webcam_new(const char *device, double field_hz, struct waiter *waiter, struct camera **ret,
               struct failure *failure);
