#include "node.h"

#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdbool.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "util/macro.h"

#define TRANSFER_MAX (I2C_SMBUS_BLOCK_MAX + 1)
#define TEXT_MAX 256

int node_open(struct node *node, int fd) {
    struct sockaddr_un server = {.sun_family = AF_UNIX};
    char text[TEXT_MAX] = "", *rest = text;

    if (pread(fd, text, sizeof(text) - 1, 0) < 0)
        return -errno;
    *node = (struct node){.number = strtoul(rest, &rest, 0)};
    node->functions = strtoul(rest, &rest, 0);
    node->held_address = strtoul(rest, &rest, 0);

    int refusal = (int)strtol(rest, &rest, 0);
    if (refusal)
        return -refusal;
    rest += strspn(rest, " ");
    memcpy(server.sun_path, rest, MIN(strcspn(rest, "\n"), sizeof(server.sun_path) - 1));

    int board = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (board < 0)
        return -errno;
    if (connect(board, (struct sockaddr *)&server, sizeof(server)) < 0 ||
        !(node->board = fdopen(board, "r"))) {
        close(board);
        return -EIO;
    }
    return 0;
}

void node_close(struct node *node) {
    if (node->board)
        fclose(TAKE(node->board));
}

/* Sends a line of protocol.h, and takes `size` bytes from the reply. */
static int exchange(struct node *node, const char *line, uint8_t *data, size_t size) {
    char reply[TEXT_MAX], *rest = reply + strlen("ok");

    if (send(fileno(node->board), line, strlen(line), MSG_NOSIGNAL) < 0)
        return -EIO;
    /* A signal does not interrupt a real transfer. */
    while (!fgets(reply, sizeof(reply), node->board)) {
        if (feof(node->board) || errno != EINTR)
            return -EIO;
        clearerr(node->board);
    }
    if (strncmp(reply, "ok", strlen("ok")) != 0)
        return -(int)strtol(reply + strlen("error"), NULL, 10);
    for (size_t i = 0; i < size; i++)
        data[i] = strtoul(rest, &rest, 16);
    return 0;
}

static int transfer(struct node *node, unsigned address, bool is_read, uint8_t *data, size_t size) {
    char line[TEXT_MAX];

    if (size == 0 || size > TRANSFER_MAX)
        return -EOPNOTSUPP;
    if (is_read) {
        snprintf(line, sizeof(line), "read %02x %zu\n", address, size);
        return exchange(node, line, data, size);
    }

    int used = snprintf(line, sizeof(line), "write %02x", address);
    for (size_t i = 0; i < size; i++)
        used += snprintf(line + used, sizeof(line) - used, " %02x", data[i]);
    snprintf(line + used, sizeof(line) - used, "\n");
    return exchange(node, line, NULL, 0);
}

static int plain_i2c(struct node *node, const struct i2c_rdwr_ioctl_data *request) {
    if (!(node->functions & I2C_FUNC_I2C))
        return -EOPNOTSUPP;
    for (size_t i = 0; i < request->nmsgs; i++) {
        const struct i2c_msg *message = &request->msgs[i];
        int r =
            transfer(node, message->addr, message->flags & I2C_M_RD, message->buf, message->len);

        if (r < 0)
            return r;
    }
    return (int)request->nmsgs;
}

/* No chip here has a read that takes a command byte, so those are refused. */
static int smbus(struct node *node, const struct i2c_smbus_ioctl_data *request) {
    uint8_t bytes[TRANSFER_MAX] = {request->command};
    size_t size = 0;

    if (request->read_write == I2C_SMBUS_READ)
        return request->size == I2C_SMBUS_BYTE
                   ? transfer(node, node->address, true, &request->data->byte, 1)
                   : -EOPNOTSUPP;

    switch (request->size) {
    case I2C_SMBUS_BYTE:
        break;
    case I2C_SMBUS_BYTE_DATA:
        size = 1;
        bytes[1] = request->data->byte;
        break;
    case I2C_SMBUS_I2C_BLOCK_BROKEN:
    case I2C_SMBUS_I2C_BLOCK_DATA:
        size = request->data->block[0];
        if (size > I2C_SMBUS_BLOCK_MAX)
            return -EINVAL;
        memcpy(bytes + 1, request->data->block + 1, size);
        break;
    default:
        return -EOPNOTSUPP;
    }
    return transfer(node, node->address, false, bytes, size + 1);
}

static bool unplugged(int fd) {
    struct stat status;

    return fstat(fd, &status) < 0 || status.st_nlink == 0;
}

int node_ioctl(struct node *node, int fd, unsigned long request, void *argument) {
    unsigned long value = (unsigned long)argument;

    switch (request) {
    case I2C_FUNCS:
        *(unsigned long *)argument = node->functions;
        return 0;
    case I2C_SLAVE:
    case I2C_SLAVE_FORCE:
        if (value > 0x7f)
            return -EINVAL;
        if (request == I2C_SLAVE && value != 0 && value == node->held_address)
            return -EBUSY;
        node->address = value;
        return 0;
    case I2C_RDWR:
        return unplugged(fd) ? -ENODEV : plain_i2c(node, argument);
    case I2C_SMBUS:
        return unplugged(fd) ? -ENODEV : smbus(node, argument);
    default:
        return -ENOTTY;
    }
}
