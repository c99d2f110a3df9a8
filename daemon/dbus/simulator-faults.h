/* Simulator.Inject: the faults that a client can bring on a simulated board. */
#pragma once

#include <systemd/sd-bus.h>

int method_inject(sd_bus_message *message, void *userdata, sd_bus_error *unused);
