/* logind hears every Power key too, a remote's included, and would shut the machine down. */
#pragma once

/* Returns a descriptor that keeps logind from that until it is closed; or -1, and warns if logind
 * is there but refuses. */
int power_key_claim(void);
