# shellcheck shell=bash
# Walks over vcan: a whole one, then with the link lost, the kiosk frozen, and the power cut.

include first-walk
steps >/var/tmp/steps-at-stop
systemctl restart treadlab.service

run=$(kiosk InvocationID)
walk
await has_counted 4
before=$(steps)
ip link set treadlab0 down
stop_walking
await kiosk_says "CAN adapter|not connected"
echo "with the link down: $(kiosk StatusText)"
ip link set treadlab0 up
walk
await has_counted $((before + 5))
check "after the link goes down and up, the same process counts on from $before to $(steps) steps" \
    same "$(kiosk InvocationID)" "$run"

steps >/var/tmp/steps-at-freeze
kill -STOP "$(kiosk MainPID)"
stop_walking
await logged "Watchdog timeout"
has_restarted() { kiosk_is_up && [[ $(kiosk InvocationID) != "$run" ]]; }
await has_restarted
ok "after SIGSTOP the watchdog has it restarted"

# Nothing but the kiosk may sync the disk from here on, so the count is agreed beforehand.
echo 8 >/var/tmp/steps-at-power-cut
sync
walk
await has_counted "$(</var/tmp/steps-at-power-cut)"
finish echo @cut-power
sleep infinity
