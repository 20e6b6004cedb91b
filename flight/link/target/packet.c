#include "packet.h"

#include <string.h>

#include "board.h"
#include "link_layout.h"

enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };
enum { HEADER_BYTES = 6, CRC_BYTES = 2, CRC_START = 0xFFFF };
enum { TELECOMMAND = 0x1000, APID_MASK = 0x07FF, UNSEGMENTED = 0xC000, SEQUENCE_MASK = 0x3FFF };

static size_t frame_size;
static bool escaped, overflowed;
static uint16_t sent_crc;

static LINK_SMALL uint16_t crc_with(uint16_t crc, uint8_t byte)
{
    uint32_t value = crc ^ ((uint32_t)byte << 8);
    for (int bit = 0; bit < 8; bit++) {
        value = (value << 1) ^ ((value & 0x8000u) != 0u ? 0x1021u : 0u);
    }
    return (uint16_t)value;
}

static LINK_SMALL uint64_t number_at(const uint8_t *bytes, size_t width)
{
    uint64_t value = 0;
    for (size_t i = 0; i < width; i++) {
        value = (value << 8) | bytes[i];
    }
    return value;
}

static LINK_SMALL bool parse(const uint8_t *frame, size_t size, link_packet *packet)
{
    uint16_t crc = CRC_START;
    for (size_t i = 0; i < size; i++) {
        crc = crc_with(crc, frame[i]);
    }
    if (size < HEADER_BYTES + CRC_BYTES || crc != 0u) {
        return false;
    }
    const uint16_t identity = (uint16_t)number_at(frame, 2);
    const uint16_t control = (uint16_t)number_at(frame + 2, 2);
    *packet = (link_packet){identity & APID_MASK, control & SEQUENCE_MASK, frame + HEADER_BYTES,
                            size - HEADER_BYTES - CRC_BYTES};
    return (identity & ~APID_MASK) == TELECOMMAND && (control & UNSEGMENTED) == UNSEGMENTED &&
           number_at(frame + 4, 2) + 1u == size - HEADER_BYTES;
}

link_event link_receive(uint8_t byte, uint8_t *frame, link_packet *packet)
{
    if (byte == END) {
        const size_t size = frame_size;
        const bool whole = !overflowed && !escaped;
        frame_size = 0;
        escaped = overflowed = false;
        if (size == 0u) {
            return LINK_WAITING;
        }
        return whole && parse(frame, size, packet) ? LINK_RECEIVED : LINK_DAMAGED;
    }
    if (frame_size == LINK_FRAME_BYTES) {
        overflowed = true;
    } else if (escaped) {
        frame[frame_size++] = byte == ESCAPED_END ? END : ESCAPE;
    } else if (byte != ESCAPE) {
        frame[frame_size++] = byte;
    }
    escaped = !escaped && byte == ESCAPE;
    return LINK_WAITING;
}

bool link_take(link_packet *packet, const link_field *fields, void *record)
{
    for (const link_field *field = fields; field->count > 0u; field++) {
        uint8_t *place = (uint8_t *)record + field->offset;
        for (int i = 0; i < field->count; i++, place += field->width) {
            if (packet->size < field->width) {
                return false;
            }
            const uint64_t wide = number_at(packet->data, field->width);
            const uint32_t narrow = (uint32_t)wide;
            memcpy(place, field->width == 8u ? (const void *)&wide : &narrow, field->width);
            packet->data += field->width;
            packet->size -= field->width;
        }
    }
    return true;
}

static LINK_SMALL void put_number(uint64_t value, int width)
{
    for (int shift = 8 * (width - 1); shift >= 0; shift -= 8) {
        /* By halves, or a 32-bit processor would need its compiler's library. */
        const uint32_t half = (uint32_t)(shift < 32 ? value : value >> 32);
        const uint8_t byte = (uint8_t)(half >> (shift % 32));
        sent_crc = crc_with(sent_crc, byte);
        if (byte == END || byte == ESCAPE) {
            board_write(ESCAPE);
            board_write(byte == END ? ESCAPED_END : ESCAPED_ESCAPE);
        } else {
            board_write(byte);
        }
    }
}

void link_begin(uint16_t apid, uint16_t sequence, size_t size)
{
    board_write(END);
    sent_crc = CRC_START;
    put_number(apid, 2);
    put_number(UNSEGMENTED | sequence, 2);
    put_number(size + CRC_BYTES - 1u, 2);
}

void link_put(const link_field *fields, const void *record)
{
    for (const link_field *field = fields; field->count > 0u; field++) {
        const uint8_t *place = (const uint8_t *)record + field->offset;
        for (int i = 0; i < field->count; i++, place += field->width) {
            uint64_t wide = 0;
            uint32_t narrow = 0;
            memcpy(field->width == 8u ? (void *)&wide : &narrow, place, field->width);
            put_number(wide | narrow, field->width);
        }
    }
}

void link_end(void)
{
    put_number(sent_crc, CRC_BYTES);
    board_write(END);
    board_flush();
}
