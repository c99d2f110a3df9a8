/* The methods that Adjust and Service share. The interface that was called is the scope. */
#pragma once

#include "dbus/interfaces.h"
#include "dbus/manage.h"

int method_set_controls(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_step_control(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_save(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_revert(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_reset(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_check_access(sd_bus_message *message, void *userdata, sd_bus_error *unused);

#define ADJUSTMENT_METHODS                                                                  \
    SD_BUS_METHOD_WITH_ARGS("SetControls", SD_BUS_ARGS("a{si}", values), SD_BUS_NO_RESULT,  \
                            method_set_controls, BY_POLICY),                                \
        SD_BUS_METHOD_WITH_ARGS("StepControl", SD_BUS_ARGS("s", name, "i", delta),          \
                                SD_BUS_RESULT("i", value), method_step_control, BY_POLICY), \
        SD_BUS_METHOD_WITH_ARGS("Copy", SD_BUS_ARGS("s", from, "s", to, "a{sv}", options),  \
                                SD_BUS_NO_RESULT, method_copy, BY_POLICY),                  \
        QUERY("Undo", "s", undone, method_undo), PLAIN_METHOD("Save", method_save),         \
        PLAIN_METHOD("Revert", method_revert), PLAIN_METHOD("Reset", method_reset),         \
        PLAIN_METHOD("CheckAccess", method_check_access)
