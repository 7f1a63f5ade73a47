# shellcheck shell=bash
# Part of the stages that measure: the helpers for walking over vcan, and one whole walk.

steps() { [[ $(kiosk StatusText) =~ ([0-9]+)\ steps ]] && echo "${BASH_REMATCH[1]}"; }
has_counted() { (($(steps || echo 0) >= $1)); }

# At real-time priority, as nodes do not wait for the Pi.
walk() {
    chrt --fifo 50 canplayer -I /mnt/walk.log treadlab0=can0 2>/dev/null &
    player=$!
}
stop_walking() {
    kill "$player" 2>/dev/null || true
    wait "$player" || true
}

ip link add treadlab0 type vcan
await kiosk_is_up
ok "systemd starts the kiosk at boot"
await kiosk_says "not connected"

walk
await has_counted 10
screenshot walking
wait "$player"
await kiosk_says "not connected"
true_steps=$(awk '/^Steps/ { print $2 }' /mnt/walk.txt)
check "all $true_steps steps of a walk from canplayer are counted" same "$(steps)" "$true_steps"
