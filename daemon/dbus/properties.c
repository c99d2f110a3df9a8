/* The value of each property in the XML. generate.py says which need a function. */
#include "dbus/properties.h"

#include "build-config.h"
#include "dbus/warnings.h"
#include "deploy/deploy.h"
#include "profiles/check.h"
#include "util/clock.h"
#include "util/text.h"

void properties_read_settings(struct server *server) {
    TEXT_COPY(server->properties.bundle, deploy_active_id(server->core.settings));
    server->properties.unconfirmed = deploy_unconfirmed(server->core.settings);
    /* A revision, like that of the warnings. */
    server->properties.confirm_seconds_left =
        server->properties.unconfirmed ? (unsigned)server->confirm_usec | 1 : 0;
    server->properties.sealed_since = settings_sealed_usec(server->core.settings);
    server->properties.sealed = server->properties.sealed_since > 0;
    warnings_read_settings(server);
}

_Static_assert(TITLE_SIZE <= MESSAGE_SIZE, "the property Title holds a whole title");

static bool is_beyond_fit(const struct server *server, int id) {
    return server->status.present[CHANNEL_MAIN] &&
           server->status.resolutions[CHANNEL_MAIN].origin[id] == ORIGIN_FIT_LIMIT;
}

void property_fit_out_of_range(const struct server *server, struct writer *writer) {
    writer_open(writer, 'a', "s");
    FOREACH_CONTROL(id, server->board)
        if (is_beyond_fit(server, id))
            writer_append(writer, "s", board_control(server->board, id)->name);
    writer_close(writer);
}

void properties_refresh(struct server *server) {
    const struct display_status *status = &server->status;
    struct properties *properties = &server->properties;
    bool decodes = status->present[CHANNEL_DECODER];
    char mode[NAME_SIZE];

    TEXT_COPY(properties->state, summary_name(status->summary));
    TEXT_COPY(properties->fault, fault_name(status->fault));
    TEXT_COPY(properties->activity, activity_name(status->activity));
    TEXT_COPY(properties->detail, status->detail);
    TEXT_COPY(properties->format, status->format);
    TEXT_COPY(properties->profile, status->profile);
    TEXT_COPY(properties->input, input_names[status->input]);
    TEXT_COPY(properties->color_system, color_system_names[status->decoder.color_system]);
    TEXT_COPY(properties->decoder_format,
              decodes ? status->sources[CHANNEL_DECODER].format.name : "");
    TEXT_COPY(properties->decoder_profile,
              decodes ? status->resolutions[CHANNEL_DECODER].profile : "");
    TEXT_COPY(properties->scan, scan_names[status->scan]);
    TEXT_COPY(properties->title, status->title);
    /* A revision. At most four controls are fitted, so each set of them has its own. */
    properties->fit_out_of_range = 0;
    FOREACH_CONTROL(id, server->board)
        if (is_beyond_fit(server, id))
            properties->fit_out_of_range = properties->fit_out_of_range << 8 | (unsigned)(id + 1);
    properties->announced = status->announcement.h_hz > 0;
    mode_name(status->scan == SCAN_UNKNOWN ? &(struct mode){0}
                                           : &status->sources[CHANNEL_MAIN].mode,
              mode);
    TEXT_COPY(properties->mode, mode);
    properties->announced_h_frequency = status->announcement.h_hz;
    properties->announced_v_frequency = status->announcement.v_hz;
    properties->h_frequency = status->h_hz;
    properties->v_frequency = status->v_hz;
    properties->auto_input = status->auto_input;
    properties->powered = status->powered;
    properties->degaussing = status->degaussing;
    properties->unsaved = status->unsaved;
    properties->any_unsaved =
        status->unsaved || (server->core.snapshot && snapshot_has_unsaved(server->core.snapshot));
    properties->decoder_locked = decodes;
    properties->decoder_standard = status->decoder.standard;
    properties->decoder_noisy = status->decoder_checks.noisy;
    properties->decoder_luma_ok = status->decoder_checks.luma_ok;
    properties->decoder_chroma_ok = status->decoder_checks.chroma_ok;
    if (warnings_refresh(server))
        properties->warnings++;
}

void property_confirm_seconds_left(const struct server *server, struct writer *writer) {
    uint64_t now_usec = monotonic_usec(), left_usec = 0;

    if (server->properties.unconfirmed && server->confirm_usec > now_usec)
        left_usec = server->confirm_usec - now_usec;
    writer_append(writer, "u", (uint32_t)((left_usec + USEC_PER_SEC - 1) / USEC_PER_SEC));
}

void property_warnings(const struct server *server, struct writer *writer) {
    writer_open(writer, 'a', "s");
    for (size_t i = 0; i < server->warnings.count; i++)
        writer_text(writer, server->warnings.all[i]);
    writer_close(writer);
}

void property_board_warnings(const struct server *server, struct writer *writer) {
    const struct board *board = server->board;
    const char *warning;

    writer_open(writer, 'a', "s");
    for (size_t i = 0; (warning = check_board_warning(board, i)); i++)
        writer_text(writer, warning);
    writer_close(writer);
}

void property_inputs(const struct server *server, struct writer *writer) {
    const struct board *board = server->board;

    writer_open(writer, 'a', "s");
    for (size_t i = 0; i < board->n_inputs; i++)
        writer_append(writer, "s", input_names[board->inputs[i]]);
    writer_close(writer);
}

void property_input_labels(const struct server *server, struct writer *writer) {
    const struct board *board = server->board;

    writer_open(writer, 'a', "{ss}");
    for (size_t i = 0; i < board->n_inputs; i++) {
        const char *name = input_names[board->inputs[i]];
        const char *label = board->input_labels[board->inputs[i]];

        writer_open(writer, 'e', "ss");
        writer_append(writer, "s", name);
        writer_text(writer, *label ? label : name);
        writer_close(writer);
    }
    writer_close(writer);
}

void property_chips(const struct server *server, struct writer *writer) {
    const struct board *board = server->board;

    writer_open(writer, 'a', "s");
    for (enum chip_role role = 0; role < ROLES; role++)
        if (board_has(board, role))
            writer_append(writer, "s", board->chips[role].type->name);
    writer_close(writer);
}

void property_can_degauss(const struct server *server, struct writer *writer) {
    writer_append(writer, "b", board_degausses(server->board));
}

void property_simulated(const struct server *server, struct writer *writer) {
    writer_append(writer, "b", server->hardware->backend->simulated);
}

void property_version(const struct server *server, struct writer *writer) {
    writer_append(writer, "s", RASTERD_VERSION);
}
