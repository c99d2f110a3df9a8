/* The methods that look after what is saved, for any source. */
#pragma once

#include <systemd/sd-bus.h>

int method_list_adjustments(sd_bus_message *message, void *userdata, sd_bus_error *unused);

/* The interface that was called is the scope. */
int method_copy(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_undo(sd_bus_message *message, void *userdata, sd_bus_error *unused);

/* For the Service interface alone: each can raise B+, or changes what a technician set. */
int method_forget(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_name_format(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_factory_reset(sd_bus_message *message, void *userdata, sd_bus_error *unused);
