/* An open /dev/i2c-N: what the kernel's i2c-dev would do, with a sim-server for the wires. */
#pragma once

#include <stdio.h>

struct node {
    FILE *board; /* the connection to the server; NULL when the node is not open */
    unsigned number;
    unsigned long functions;
    unsigned long held_address; /* by a kernel driver; 0 for none */
    unsigned long address;
};

/* These return what the system call would, or a negative errno. `fd` is the node's file. */
int node_open(struct node *node, int fd);
int node_ioctl(struct node *node, int fd, unsigned long request, void *argument);
void node_close(struct node *node);
