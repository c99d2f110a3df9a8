#!/bin/sh
# Tells rasterd which game is starting. Link it into /opt/retropie/configs/all/, or call it from
# the script that is there. RetroPie gives the system, the emulator, the ROM's path and the command.

# A port may have no ROM.
file=${3##*/}
title=${file%.*}
title=${title:-${2-}}

# The game starts whatever happens here, and never with the last one's offsets.
timeout 5 rasterctl title -- "$title" </dev/null >&2 ||
    timeout 5 rasterctl title off </dev/null >&2
exit 0
