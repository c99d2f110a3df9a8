/* The Display interface's lists: controls, formats, profiles and chips, each as an aa{sv}. */
#pragma once

#include <systemd/sd-bus.h>

int method_list_controls(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_list_formats(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_list_profiles(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_list_chips(sd_bus_message *message, void *userdata, sd_bus_error *unused);
int method_list_outputs(sd_bus_message *message, void *userdata, sd_bus_error *unused);
