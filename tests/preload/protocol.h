/*
 * The simulated board as a line protocol, apart from any socket. Each request is one line of
 * words, and gets one line back: "ok" and any results, or "error", a positive errno and a text.
 * ADDRESS, SUB and BYTE are hex without a prefix; every other number is decimal.
 *
 * Transfers
 *   write ADDRESS SUB [BYTE...]
 *   read ADDRESS COUNT                  ok BYTE...
 *
 * Sources. INPUT is sync1, sync2, hd3 or decoder.
 *   plug INPUT H_HZ V_HZ [WORD...]      h-positive v-positive composite noisy
 *                                       ntsc ntsc-4.43 pal pal-m pal-n secam
 *   unplug INPUT
 *
 * The board. CHIP is ta1318, s1d2512, ta1270 or ivad.
 *   fit CHIP ADDRESS                    0 removes it
 *   fit-plain ADDRESS                   a write-only chip
 *   eeprom [BYTE...]                    replaces the first bytes of the ivad's; ok BYTE...
 *   set NAME VALUE                      any other field of struct sim_params; a flag is 0 or 1
 *
 * Faults
 *   fail ERRNO TRANSFERS [AFTER [ADDRESS [DELIVERED [DELAY_USEC]]]]
 *                                       TRANSFERS: -1 for ever, 0 ends it
 *   reset CHIP
 *   xray
 *   drop-lock USEC
 *   spoil COUNT
 *
 * Observation
 *   registers CHIP                      ok BYTE...
 *   plain ADDRESS SUB                   ok BYTE, of the write-only chip
 *   board                               ok DRIVE_RUNNING PICTURE_IN_SYNC DEFLECTION_HZ
 *   stats                               ok READS WRITES BYTES BUS_USEC
 *   breaches                            ok COUNT, then a tab before each text that was kept
 */
#pragma once

#include <stdio.h>

#include "sim/sim.h"

#define PROTOCOL_LINE_MAX 4096

/* Answers `line`, which it cuts into words, with one line on `reply`. */
void protocol_answer(struct sim *sim, char *line, FILE *reply);

/* Prints "USEC CHIP SUB BYTE..." on `file` for each write that reaches a chip. */
struct protocol_trace {
    struct sim *sim;
    FILE *file;
};
void protocol_trace(struct protocol_trace *trace);
