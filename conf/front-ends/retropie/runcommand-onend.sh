#!/bin/sh
# Tells rasterd that the game has ended. Link it into /opt/retropie/configs/all/, or call it from
# the script that is there.

timeout 5 rasterctl title off </dev/null >&2
exit 0
