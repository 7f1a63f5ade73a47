# shellcheck shell=bash
# A screen of the Touch Display 2's shape, with the settings as they were installed.

await kiosk_is_up
check "the screen is 720 by 1280" same "$(head -qn 1 /sys/class/drm/card*-*/modes)" 720x1280
check_drawn
check "the kiosk takes eglfs by itself" grep -q EglFsKms "/proc/$(kiosk MainPID)/maps"

include corners
check_corner "with no rotation set" "top right" linuxfb 0
check_corner "with 180 set" "bottom left" linuxfb 180
finish systemctl poweroff
