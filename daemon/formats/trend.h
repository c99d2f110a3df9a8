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
    double h, v;      /* the means of the earlier readings ... */
    unsigned earlier; /* ... and how many those are */
};

void trend_add(struct trend *trend, int h, int v);

/* Whether the means of the earlier readings can be trusted. */
bool trend_settled(const struct trend *trend);

/* Whether the latest readings are complete, but a step may hide among the earlier ones. */
bool trend_young(const struct trend *trend);

/* How many counts the latest readings lie from the earlier ones; 0 until that is settled. */
double trend_step(const struct trend *trend);

/* The latest readings, as a source with their means would give them. */
struct tally trend_tally(const struct trend *trend);

/* How many of the latest V counts lie outside `span`. */
unsigned trend_outside(const struct trend *trend, struct span span);
