/*
 * The mean of the latest readings, against that of the ones before. A single reading cannot show a
 * step of one count, which dither gives too; a second of them can.
 */
#pragma once

#include "formats/tally.h"

#define TREND_READINGS 16

struct trend {
    struct {
        int h, v;
    } latest[TREND_READINGS];
    unsigned n, next;
    double h, v;   /* the means of the earlier readings ... */
    double weight; /* ... and how many those are worth */
};

/* Starts from means that are worth `weight` readings. */
void trend_init(struct trend *trend, double h, double v, double weight);
void trend_add(struct trend *trend, int h, int v);

/* Whether the latest readings lie further from the earlier ones than chance would put them, and
 * than `least` counts. */
bool trend_moved(const struct trend *trend, double least);

/* The latest readings, as a source with their means would give them. */
struct tally trend_tally(const struct trend *trend);

/* How many of the latest V counts lie outside `span`. */
unsigned trend_outside(const struct trend *trend, struct span span);
