// Speed is taken over a whole turn, so the magnets need not be evenly spaced. Each interval is
// compared with the same one a turn before, which shows up a missed pulse or a spurious one.
#include "core/belt.h"

#include "core/deadline.h"

#define REPORT_PERIOD_US 50000u
#define STANDSTILL_US 10000000u // keeps every interval far from the clock's wrap

_Static_assert(ROLLER_MOST_UM <= UINT32_MAX / 2000, "the speed's numerator must fit 32 bits");

static bool pulses_known(const struct roller *roller)
{
    return roller->pulses_per_turn >= 1 && roller->pulses_per_turn <= ROLLER_MOST_PULSES;
}

static bool size_known(const struct roller *roller)
{
    return roller->um_per_turn >= ROLLER_LEAST_UM && roller->um_per_turn <= ROLLER_MOST_UM;
}

// A missed pulse doubles an interval, and a spurious one leaves a part of at most half.
static bool much_longer(uint32_t interval_us, uint32_t other_us)
{
    return interval_us > other_us + other_us / 4;
}

void belt_init(struct belt *belt, const struct roller *roller, uint32_t now_us)
{
    *belt = (struct belt){.roller = *roller, .report_us = now_us};
}

void belt_pulse(struct belt *belt, uint32_t pulse_us)
{
    if (!pulses_known(&belt->roller)) {
        return;
    }
    uint32_t interval_us = belt->turning ? pulse_us - belt->pulse_us : 0;
    uint32_t before_us = belt->intervals_us[belt->next];
    if (interval_us == 0 || much_longer(interval_us, before_us) ||
        much_longer(before_us, interval_us)) {
        belt->regular = 0;
    } else if (belt->regular < belt->roller.pulses_per_turn) {
        belt->regular++;
    }
    belt->intervals_us[belt->next] = interval_us;
    belt->next = (belt->next + 1) % belt->roller.pulses_per_turn;
    belt->pulse_us = pulse_us;
    belt->turning = true;
}

// 0 if unknown. A belt at rest is unknown too, since a loose sensor looks just the same.
static uint32_t last_turn_us(const struct belt *belt, uint32_t now_us)
{
    if (!belt->turning || belt->regular < belt->roller.pulses_per_turn ||
        much_longer(now_us - belt->pulse_us, belt->intervals_us[belt->next])) {
        return 0;
    }
    uint32_t turn_us = 0, shortest_us = STANDSTILL_US;
    for (unsigned i = 0; i < belt->roller.pulses_per_turn; i++) {
        turn_us += belt->intervals_us[i];
        if (belt->intervals_us[i] < shortest_us) {
            shortest_us = belt->intervals_us[i];
        }
    }
    // A sensor that bounces at every magnet is regular too, but leaves intervals far too short.
    return 2 * shortest_us * belt->roller.pulses_per_turn < turn_us ? 0 : turn_us;
}

// 0 if unknown.
static uint16_t speed_mm_s(const struct roller *roller, uint32_t turn_us)
{
    if (turn_us == 0 || !size_known(roller)) {
        return 0;
    }
    uint32_t mm_s = (roller->um_per_turn * 1000 + turn_us / 2) / turn_us;
    return mm_s > UINT16_MAX ? 0 : (uint16_t)mm_s;
}

void belt_tick(struct belt *belt, struct outbox *outbox, uint32_t now_us)
{
    if (!reached(now_us, belt->report_us)) {
        return;
    }
    belt->report_us = next_beat_us(now_us, belt->report_us, REPORT_PERIOD_US);
    if (now_us - belt->pulse_us > STANDSTILL_US) {
        belt->turning = false;
    }
    uint32_t turn_us = last_turn_us(belt, now_us);
    if (belt->roller.um_per_turn == 0) {
        outbox_put(outbox, encode_roller_turn(turn_us), now_us);
    } else {
        uint16_t mm_s = speed_mm_s(&belt->roller, turn_us);
        outbox_put(outbox, encode_belt_speed(mm_s, mm_s != 0), now_us);
    }
}
