#include "config/decode.h"

#include <errno.h>
#include <string.h>

#include "util/macro.h"
#include "util/text.h"

#define BYTE_ORDER_MARK 0xfeff
#define END_OF_FILE_MARK 0x1a /* of DOS editors */

/* iconv would do this, but its modules are often left out of small systems. */
struct encoding {
    size_t width;
    bool big_endian;
};

static uint32_t unit_at(const char *data, struct encoding encoding) {
    uint32_t unit = 0;

    for (size_t i = 0; i < encoding.width; i++)
        unit = unit << 8 | (uint8_t)data[encoding.big_endian ? i : encoding.width - 1 - i];
    return unit;
}

/* A file starts with a byte-order mark or with ASCII, whose zero bytes give the encoding away. */
static struct encoding detect(const char *data, size_t size) {
    static const struct encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};

    for (size_t i = 0; i < COUNT_OF(wide); i++) {
        uint32_t first = size >= wide[i].width ? unit_at(data, wide[i]) : 0;

        if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
            return wide[i];
    }
    return (struct encoding){1};
}

static size_t narrow(const char *data, size_t size, struct encoding encoding, char *out) {
    size_t used = 0, i = 0, width = encoding.width;

    for (; i + width <= size; i += width) {
        uint32_t code = unit_at(data + i, encoding);
        uint32_t next = i + 2 * width <= size ? unit_at(data + i + width, encoding) : 0;

        if (code >> 10 == 0xd800 >> 10 && next >> 10 == 0xdc00 >> 10) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (next & 0x3ff));
            i += width;
        }
        used += utf8_encode(MIN(code, 0x10ffff), out + used);
    }
    /* Half a character: the file was cut short, and the lexer refuses a NUL. */
    if (i < size)
        out[used++] = '\0';
    return used;
}

static size_t unify_line_ends(char *text, size_t size) {
    size_t used = 0;

    for (size_t i = 0; i < size; i++) {
        if (text[i] != '\r') {
            text[used++] = text[i];
            continue;
        }
        /* CR CR LF is what converting a file twice leaves. */
        if (size - i > 2 && text[i + 1] == '\r' && text[i + 2] == '\n')
            i += 2;
        else if (size - i > 1 && text[i + 1] == '\n')
            i++;
        text[used++] = '\n';
    }
    return used;
}

int decode_text(const char *data, size_t size, struct bytes *ret) {
    struct encoding encoding = detect(data, size);
    char *text = malloc(size + size / 2 + 2);

    if (!text)
        return -ENOMEM;
    if (encoding.width > 1)
        size = narrow(data, size, encoding, text);
    else if (size > 0)
        memcpy(text, data, size);
    size = unify_line_ends(text, size);
    if (size > 0 && text[size - 1] == END_OF_FILE_MARK)
        size--;
    text[size] = '\0';
    *ret = (struct bytes){text, size};
    return 0;
}
