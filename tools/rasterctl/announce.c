/* announce: tells the daemon the mode that this machine's video output is about to have. */
#include <string.h>

#include "commands.h"
#include "follow.h"
#include "numbers.h"
#include "timing.h"

#define FORMS \
    "announce takes H_HZ V_HZ [--interlaced], --modeline TEXT, --follow [CONNECTOR] or off."

static int read_rates(struct ctl *ctl, struct rates *ret) {
    const char *modeline = ctl->option[OPTION_MODELINE];
    struct timing timing;

    ret->interlaced = ctl->option[OPTION_INTERLACED];
    if (modeline && ctl->n_args == 0 && !ret->interlaced) {
        AUTO_FREE char *fault = timing_parse(modeline, &timing);

        if (fault)
            return fail_usage(ctl, "That is no modeline: %s.", fault);
        *ret = timing_rates(&timing);
        return EXIT_SUCCESS;
    }
    if (modeline || ctl->n_args != 2)
        return fail_usage(ctl, FORMS);
    if (parse_double(ctl->args[0], &ret->h_hz) < 0 || parse_double(ctl->args[1], &ret->v_hz) < 0)
        return fail_usage(ctl, "announce needs two rates in Hz, such as 15734 59.94.");
    return EXIT_SUCCESS;
}

int run_announce(struct ctl *ctl) {
    bool plain = !ctl->option[OPTION_MODELINE] && !ctl->option[OPTION_INTERLACED];
    struct rates rates = {0};
    int status;

    if (ctl->option[OPTION_FOLLOW])
        return plain && ctl->n_args <= 1 ? follow_connector(ctl, ctl->n_args ? ctl->args[0] : NULL)
                                         : fail_usage(ctl, FORMS);
    if (plain && ctl->n_args == 1 && strcasecmp(ctl->args[0], "off") == 0)
        return called(ctl, rasterd_withdraw(ctl->client));

    status = read_rates(ctl, &rates);
    if (!status)
        status = called(ctl, rasterd_announce(ctl->client, rates.h_hz, rates.v_hz,
                                              rates.interlaced ? RASTERD_ANNOUNCE_INTERLACED : 0));
    if (status)
        return status;
    put(ctl->result, "h_hz", new_double(rates.h_hz));
    put(ctl->result, "v_hz", new_double(rates.v_hz));
    put_bool(ctl->result, "interlaced", rates.interlaced);
    return EXIT_SUCCESS;
}
