/* announce: tells the daemon the mode that this machine's video output is about to have. */
#include <string.h>

#include "commands.h"
#include "follow.h"
#include "mode.h"
#include "modeline.h"
#include "numbers.h"

#define FORMS \
    "announce takes H_HZ V_HZ [--interlaced], --modeline TEXT, --follow [CONNECTOR] or off."

static int read_mode(struct ctl *ctl, struct mode *ret) {
    const char *text = ctl->option[OPTION_MODELINE];
    struct modeline modeline;

    ret->interlaced = ctl->option[OPTION_INTERLACED];
    if (text && ctl->n_args == 0 && !ret->interlaced) {
        AUTO_FREE char *fault = modeline_parse(text, &modeline);

        if (fault)
            return fail_usage(ctl, "That is no modeline: %s.", fault);
        *ret = modeline_mode(&modeline);
        return EXIT_SUCCESS;
    }
    if (text || ctl->n_args != 2)
        return fail_usage(ctl, FORMS);
    if (parse_double(ctl->args[0], &ret->h_hz) < 0 || parse_double(ctl->args[1], &ret->v_hz) < 0)
        return fail_usage(ctl, "announce needs two rates in Hz, such as 15734 59.94.");
    return EXIT_SUCCESS;
}

int run_announce(struct ctl *ctl) {
    const char *title = ctl->option[OPTION_TITLE];
    bool plain = !ctl->option[OPTION_MODELINE] && !ctl->option[OPTION_INTERLACED] && !title;
    struct mode mode = {0};
    int status;

    if (ctl->option[OPTION_FOLLOW])
        return plain && ctl->n_args <= 1 ? follow_connector(ctl, ctl->n_args ? ctl->args[0] : NULL)
                                         : fail_usage(ctl, FORMS);
    if (plain && ctl->n_args == 1 && strcasecmp(ctl->args[0], "off") == 0)
        return called(ctl, rasterd_withdraw(ctl->client));

    status = read_mode(ctl, &mode);
    if (!status)
        status = check_title(ctl, title);
    if (title && strcasecmp(title, "off") == 0)
        title = "";
    if (!status)
        status = called(ctl, announce_mode(ctl->client, &mode, title));
    if (!status)
        put_mode(ctl->result, &mode);
    return status;
}
