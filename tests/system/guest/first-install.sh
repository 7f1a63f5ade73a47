# shellcheck shell=bash
# Part of the stages that begin with a bare Debian.

check "the guest has no network device" same "$(ls /sys/class/net)" lo
check "the installer succeeds" install_from /mnt/project
check "systemd has had READY and WATCHDOG" kiosk_has_run_10_s
check_drawn
check "PyQt5 is apt's" grep -q /usr/lib/python3/dist-packages/PyQt5/ "/proc/$(kiosk MainPID)/maps"
check "the kiosk runs as its own user" same "$(stat -c %U "/proc/$(kiosk MainPID)")" treadlab
