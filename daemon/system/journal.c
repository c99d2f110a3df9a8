#include "system/journal.h"

#include <errno.h>
#include <sys/socket.h>
#include <sys/un.h>

#define BACKLOG_MAX 64
#define URGENT_BACKLOG_MAX 128
#define LAST_WAIT_SEC 1

static int send_entry(struct journal *journal, const char *entry, int flags) {
    static const struct sockaddr_un address = {AF_UNIX, "/run/systemd/journal/socket"};

    if (!journal->open) {
        journal->fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
        journal->open = journal->fd >= 0;
    }
    if (!journal->open || sendto(journal->fd, entry, strlen(entry), flags | MSG_NOSIGNAL,
                                 (const struct sockaddr *)&address, sizeof(address)) < 0)
        return -errno;
    return 0;
}

static bool flush(struct journal *journal, int flags) {
    while (journal->backlog.count > 0 &&
           send_entry(journal, journal->backlog.items[0], flags) != -EAGAIN) {
        free(journal->backlog.items[0]);
        ARRAY_REMOVE(&journal->backlog, journal->backlog.items);
    }
    return journal->backlog.count > 0;
}

bool journal_flush(struct journal *journal) {
    return flush(journal, MSG_DONTWAIT);
}

int journal_send(struct journal *journal, const char *entry, bool urgent) {
    int r = journal_flush(journal) ? -EAGAIN : send_entry(journal, entry, MSG_DONTWAIT);
    char *copy;

    if (r != -EAGAIN)
        return r;
    if (journal->backlog.count >= (urgent ? URGENT_BACKLOG_MAX : BACKLOG_MAX))
        return -ENOBUFS;
    copy = strdup(entry);
    if (copy && ARRAY_APPEND(&journal->backlog, copy))
        return 0;
    free(copy);
    return -ENOBUFS;
}

void journal_close(struct journal *journal) {
    const struct timeval wait = {LAST_WAIT_SEC};

    if (!journal->open)
        return;
    if (setsockopt(journal->fd, SOL_SOCKET, SO_SNDTIMEO, &wait, sizeof(wait)) == 0)
        flush(journal, 0);
    ARRAY_FOREACH(entry, &journal->backlog)
        free(*entry);
    free(journal->backlog.items);
    close(journal->fd);
    *journal = (struct journal){0};
}
