# shellcheck shell=bash
# The boot after the power cut.

# The kiosk syncs its recording four times a second, and a step takes longer than that.
readonly most_steps_lost=1

await kiosk_is_up
ok "the kiosk starts after the power cut"
check "a support bundle gets the log of the freeze, from before the power cut" in_sandbox logs
check "the journal is bounded" \
    journalctl --boot --quiet --unit systemd-journald.service --grep "System Journal.*max 100(\.0)?M"
treadlab episodes --json | jq 'sort_by(.id)' >episodes.json
jq -cM '.[] | {id, exercise, duration_s, interrupted, steps: .summary.steps}' episodes.json
check "of three episodes, the last two are marked as interrupted" \
    same "$(jq -c 'map(.interrupted)' episodes.json)" "[false,true,true]"
check "the episode at SIGTERM has all its steps" \
    same "$(jq '.[0].summary.steps' episodes.json)" "$(</var/tmp/steps-at-stop)"

index=1
for event in freeze power-cut; do
    shown=$(<"/var/tmp/steps-at-$event")
    kept=$(jq ".[$index].summary.steps" episodes.json)
    check "the episode at the $event is recovered with $kept steps, after $shown were shown" \
        test "$kept" -ge $((shown - most_steps_lost))
    index=$((index + 1))
done

finish systemctl poweroff
