#pragma once

#include <systemd/sd-bus.h>

int method_verify(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_answer(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_get_verification(sd_bus_message *message, void *userdata, sd_bus_error *unused);
