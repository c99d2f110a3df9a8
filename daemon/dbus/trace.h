/* GetTrace: the latest transfers on the I2C bus, decoded. It waits for no other thread. */
#pragma once

#include <systemd/sd-bus.h>

int method_get_trace(sd_bus_message *message, void *userdata, sd_bus_error *unused);
