# shellcheck shell=bash
# Part of the stages that turn the screen: quarters.py takes the kiosk's place.

# shellcheck disable=SC2154 # main.sh sets $here
install -D /dev/stdin /run/systemd/system/treadlab.service.d/quarters.conf --mode 644 <<END
[Service]
ExecStart=
ExecStart=/opt/treadlab/current/bin/on-screen /usr/bin/python3 $here/quarters.py
WatchdogSec=0
END
systemctl daemon-reload
modprobe uinput

# check_corner HOW CORNER PLATFORM DEGREES
# The touchscreen is there before screen.env changes, as it may be there before the screen at boot.
check_corner() {
    systemctl stop treadlab.service
    python3 "$here/touch.py" "$2" &
    await grep -q py-evdev-uinput /proc/bus/input/devices
    udevadm settle
    printf '%s\n' "QT_QPA_PLATFORM=$3" "TREADLAB_ROTATION=$4" >/etc/treadlab/screen.env
    systemctl start treadlab.service
    await kiosk_says touched
    kill $!
    qemu screendump WORK/screen.ppm
    screenshot "$stage-${2// /-}"
    echo "@white $2"
    check "$1, the window's top left is seen and touched at the $2" \
        same "$(kiosk StatusText)" "touched top left"
}
