# shellcheck shell=bash
# A first install on the Raspberry Pi's architecture, and an analysis whose result is known.

check "the guest is aarch64" same "$(uname -m)" aarch64
include first-install

treadlab analyze /mnt/walk.log --exercise dynamic --json >walk.json
holds() { jq --exit-status "$@" walk.json >/dev/null; }
true_steps=$(awk '/^Steps/ { print $2 }' /mnt/walk.txt)
true_kg=$(awk '/^Mass/ { print $4 }' /mnt/walk.txt)
check "analyze finds the $true_steps steps of a simulated walk" holds ".summary.steps == $true_steps"
# The simulated gauges' gains are a little off, and this station is not calibrated.
check "and its $true_kg kg, to 2 %" holds "(.summary.mass_kg / $true_kg - 1 | fabs) < 0.02"
# shellcheck disable=SC2016 # these are jq's variables
check "all $(jq '[.. | numbers] | length' walk.json) of its numbers are the host's, to 1e-6" \
    holds --slurpfile host /mnt/walk.json '[[.. | numbers], [$host[0] | .. | numbers]]
        | transpose | all((.[0] - .[1] | fabs) <= 1e-6 * (1 + (.[1] | fabs)))'
finish systemctl poweroff
