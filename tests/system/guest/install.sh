# shellcheck shell=bash
# A first install.

include first-install
finish systemctl poweroff
