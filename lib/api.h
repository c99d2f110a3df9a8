/* The daemon's names on the bus. */
#pragma once

#define BUS_NAME "io.rasterd1"
#define OBJECT_PATH "/io/rasterd1"
#define DISPLAY BUS_NAME ".Display"
#define ADJUST BUS_NAME ".Adjust"
#define SERVICE BUS_NAME ".Service"
#define SOURCE BUS_NAME ".Source"
#define SIMULATOR BUS_NAME ".Simulator"
#define PROPERTIES "org.freedesktop.DBus.Properties"
