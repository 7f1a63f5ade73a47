// The messages of controller/bus/treadlab.dbc, which the tests hold this file to.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define PROTOCOL_VERSION 1
#define FIRMWARE_MAJOR 0
#define FIRMWARE_MINOR 1
#define FIRMWARE_PATCH 0

#define FULL_SCALE_COUNTS 0x7FFFFF

// A gauge adds its number to the ids that it sends under.
enum message_id {
    ID_TARE = 0x0A0,
    ID_RESTORE_ZERO = 0x0A1,
    ID_SAMPLE = 0x180,
    ID_TARE_REPLY = 0x2A0,
    ID_BELT_SPEED = 0x2B0,
    ID_ROLLER_TURN = 0x2B1,
    ID_STATUS = 0x2C0,
};

enum sample_flag { FLAG_SATURATED = 1, FLAG_ADC_TIMEOUT = 2, FLAG_NOT_TARED = 4 };
enum tare_result { TARE_DONE, TARE_UNSTEADY, TARE_FAULT };
enum reset_cause { RESET_POWER, RESET_PIN, RESET_WATCHDOG, RESET_SOFTWARE };

// A data frame with an 11-bit id. A port passes on no other kind.
struct frame {
    uint16_t id;
    uint8_t length;
    uint8_t data[8];
};

struct frame encode_sample(uint8_t gauge, int32_t counts, uint16_t sequence, uint8_t flags);
struct frame encode_tare_reply(uint8_t gauge, uint8_t token, enum tare_result result,
                               int32_t zero_counts);
struct frame encode_status(uint8_t gauge, enum reset_cause cause, bool tared, int32_t zero_counts);
struct frame encode_belt_speed(uint16_t speed_mm_s, bool valid);
struct frame encode_roller_turn(uint32_t period_us);

// False unless the frame is that message, to the byte.
bool decode_tare(const struct frame *frame, uint8_t *token, uint32_t *spread_limit_counts);
bool decode_restore_zero(const struct frame *frame, uint8_t *gauge, int32_t *zero_counts);

int32_t signed_24(uint32_t bits);
