#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    CLEANUP(settings_freep) struct settings *settings = fuzz_unit(NULL);
    CLEANUP(deploy_report_clear) struct deploy_report report = {0};
    AUTO_ERROR struct error error = {0};

    if (deploy_bundle(settings, (const char *)data, size, &(struct deploy_options){0}, &report,
                      &error) < 0) {
        require_good_message(error_text(&error));
        return 0;
    }
    if (report.warnings)
        require_good_message(report.warnings);
    require_sound(settings);
    require(deploy_rollback(settings, NULL) == 0);
    return 0;
}
