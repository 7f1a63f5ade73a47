# shellcheck shell=bash
# The kiosk measures and stores a walk on the Raspberry Pi's architecture.

include first-walk
shown=$(steps)
systemctl stop treadlab.service
check "the episode is stored with those steps" \
    same "$(treadlab episodes --json | jq -c 'map(.summary.steps)')" "[$shown]"
finish systemctl poweroff
