# shellcheck shell=bash
# eglfs inside the kiosk's sandbox, and touch turning with the picture.

await kiosk_is_up
sed -i s/=linuxfb/=eglfs/ /etc/treadlab/screen.env
systemctl restart treadlab.service
check_drawn
check "the kiosk runs on eglfs" grep -q EglFsKms "/proc/$(kiosk MainPID)/maps"

include corners
# Turning a picture clockwise takes its top left corner round the glass.
for case in "0 top left" "90 top right" "180 bottom right" "270 bottom left"; do
    read -r degrees corner <<<"$case"
    check_corner "turned by $degrees degrees" "$corner" eglfs "$degrees"
done
finish systemctl poweroff
