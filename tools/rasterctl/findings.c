#include "findings.h"

void finding(struct ctl *ctl, enum severity severity, const char *id, const char *format, ...) {
    static const char *const names[] = {
        [SEVERITY_NOTE] = "note", [SEVERITY_WARNING] = "warning", [SEVERITY_ERROR] = "error"};
    json_object *entry = append(member(ctl->result, "findings"), new_object());
    AUTO_FREE char *message = NULL;
    va_list arguments;

    va_start(arguments, format);
    message = text_vformat(format, arguments);
    va_end(arguments);
    put_string(entry, "severity", names[severity]);
    put_string(entry, "id", id);
    put_string(entry, "message", message);
    if (severity == SEVERITY_ERROR)
        put_bool(ctl->result, "ok", false);
}
