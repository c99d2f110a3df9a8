/*
 * A remote, through the kernel's uinput. Its arguments are the codes of the keys that it has. It
 * presses each code that it reads from standard input, and is unplugged at a 0.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/uinput.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

static void press(int fd, unsigned short code) {
    const struct input_event events[] = {
        {.type = EV_KEY, .code = code, .value = 1},
        {.type = EV_SYN},
        {.type = EV_KEY, .code = code, .value = 0},
        {.type = EV_SYN},
    };

    if (write(fd, events, sizeof(events)) < 0)
        err(EXIT_FAILURE, "cannot press %u", code);
}

int main(int argc, char **argv) {
    const struct uinput_setup setup = {{BUS_VIRTUAL}, "Test remote"};
    int fd = open("/dev/uinput", O_WRONLY | O_CLOEXEC);
    char word[16];

    if (fd < 0 || ioctl(fd, UI_SET_EVBIT, EV_KEY) < 0)
        err(EXIT_FAILURE, "cannot open /dev/uinput");
    for (int i = 1; i < argc; i++)
        if (ioctl(fd, UI_SET_KEYBIT, atoi(argv[i])) < 0)
            err(EXIT_FAILURE, "cannot have the key %s", argv[i]);
    if (ioctl(fd, UI_DEV_SETUP, &setup) < 0 || ioctl(fd, UI_DEV_CREATE) < 0)
        err(EXIT_FAILURE, "cannot make the remote");
    while (scanf("%15s", word) == 1 && atoi(word) != 0)
        press(fd, atoi(word));
    return EXIT_SUCCESS;
}
