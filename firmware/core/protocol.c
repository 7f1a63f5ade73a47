#include "core/protocol.h"

#define COMMAND_LENGTH 4
#define STATUS_TARED 0x10u

static void append(struct frame *frame, uint32_t value, unsigned bytes)
{
    for (unsigned i = 0; i < bytes; i++) {
        frame->data[frame->length++] = (uint8_t)(value >> (8 * i));
    }
}

static uint32_t unsigned_24(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16;
}

int32_t signed_24(uint32_t bits)
{
    return (int32_t)(bits ^ 0x800000u) - 0x800000;
}

struct frame encode_sample(uint8_t gauge, int32_t counts, uint16_t sequence, uint8_t flags)
{
    struct frame frame = {.id = (uint16_t)(ID_SAMPLE + gauge)};
    append(&frame, (uint32_t)counts, 3);
    append(&frame, sequence, 2);
    append(&frame, flags, 1);
    return frame;
}

struct frame encode_tare_reply(uint8_t gauge, uint8_t token, enum tare_result result,
                               int32_t zero_counts)
{
    struct frame frame = {.id = (uint16_t)(ID_TARE_REPLY + gauge)};
    append(&frame, token, 1);
    append(&frame, result, 1);
    append(&frame, (uint32_t)zero_counts, 3);
    return frame;
}

struct frame encode_status(uint8_t gauge, enum reset_cause cause, bool tared, int32_t zero_counts)
{
    struct frame frame = {.id = (uint16_t)(ID_STATUS + gauge)};
    append(&frame, PROTOCOL_VERSION, 1);
    append(&frame, FIRMWARE_MAJOR, 1);
    append(&frame, FIRMWARE_MINOR, 1);
    append(&frame, FIRMWARE_PATCH, 1);
    append(&frame, cause | (tared ? STATUS_TARED : 0), 1);
    append(&frame, (uint32_t)zero_counts, 3);
    return frame;
}

struct frame encode_belt_speed(uint16_t speed_mm_s, bool valid)
{
    struct frame frame = {.id = ID_BELT_SPEED};
    append(&frame, speed_mm_s, 2);
    append(&frame, valid, 1);
    return frame;
}

struct frame encode_roller_turn(uint32_t period_us)
{
    struct frame frame = {.id = ID_ROLLER_TURN};
    append(&frame, period_us, 4);
    return frame;
}

bool decode_tare(const struct frame *frame, uint8_t *token, uint32_t *spread_limit_counts)
{
    if (frame->id != ID_TARE || frame->length != COMMAND_LENGTH) {
        return false;
    }
    *token = frame->data[0];
    *spread_limit_counts = unsigned_24(&frame->data[1]);
    return true;
}

bool decode_restore_zero(const struct frame *frame, uint8_t *gauge, int32_t *zero_counts)
{
    if (frame->id != ID_RESTORE_ZERO || frame->length != COMMAND_LENGTH) {
        return false;
    }
    *gauge = frame->data[0];
    *zero_counts = signed_24(unsigned_24(&frame->data[1]));
    return true;
}
