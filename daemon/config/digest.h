/* A fingerprint of what a file says, whatever its encoding, layout, comments and letter case. */
#pragma once

#include "config/document.h"

#define DIGEST_SIZE 17
#define DIGEST_KEY "checksum" /* left out, so that a file can hold its own digest */

/* Stored files and bundle ids depend on it: it must never change. It shows accidents, and is no
 * defence against forgery. */
void document_digest(const struct document *document, char ret[DIGEST_SIZE]);
