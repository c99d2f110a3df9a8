/* Gives a simulator the chassis that a board file describes. */
#pragma once

#include "board/board.h"
#include "sim/chassis.h"

void fitting_apply(const struct board *board, struct sim *sim);

/* Where the simulator has a control that is fitted. */
struct sim_wire fitting_wire(const struct board *board, int id);
