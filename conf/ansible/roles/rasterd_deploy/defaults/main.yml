---
# rasterd_bundle, the path of the bundle on the control machine, has no default.

# A display that hears no confirmation for this many seconds rolls back by itself. A whole batch
# must fit in them.
rasterd_confirm_within: 300

# How long a new bundle runs before the display is judged.
rasterd_settle_seconds: 5

# How many more times, a second apart, a display that is still detecting its source is asked.
rasterd_verify_retries: 10

# A shell command of your own that must succeed on the display before the bundle is confirmed.
rasterd_verify_command: ""

# Whether to deploy to a display whose saved B+ stays above what the bundle states.
rasterd_allow_hidden_b_plus: false

# Whether a display with a fault or a warning passes.
rasterd_allow_sick: false

# The program's path on the display, and its environment.
rasterd_ctl: rasterctl
rasterd_environment: {}
