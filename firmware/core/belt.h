// The role of the belt's node: speed from the pulses of magnets on a roller.
#pragma once

#include "core/outbox.h"

#define ROLLER_MOST_PULSES 16
#define ROLLER_LEAST_UM 10000
#define ROLLER_MOST_UM 2000000

// With a size of 0 the node reports the time of a turn, and leaves the speed to the host. Any other
// value outside the limits above makes every report invalid.
struct roller {
    uint32_t um_per_turn; // the belt's travel
    uint32_t pulses_per_turn;
};

struct belt {
    struct roller roller;
    bool turning;
    uint32_t pulse_us, report_us;
    uint32_t intervals_us[ROLLER_MOST_PULSES]; // of the last turn
    unsigned next;                             // the interval under way
    unsigned regular;                          // intervals in a row, up to a turn's worth
};

void belt_init(struct belt *belt, const struct roller *roller, uint32_t now_us);
void belt_pulse(struct belt *belt, uint32_t pulse_us);
void belt_tick(struct belt *belt, struct outbox *outbox, uint32_t now_us);
