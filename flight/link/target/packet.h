/* CCSDS space packets that end in a CRC-16/CCITT-FALSE, each in a SLIP frame. */
#ifndef LINK_PACKET_H
#define LINK_PACKET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Compiles a function for size: flash counts for more than the link's speed. */
#define LINK_SMALL __attribute__((cold))

/* A number, or an array of them, within a struct. On the wire it is big-endian. */
typedef struct {
    uint16_t offset;
    uint8_t width; /* 4 or 8 bytes */
    uint8_t count; /* 0 ends a list of fields */
} link_field;

typedef struct {
    uint16_t apid, sequence;
    const uint8_t *data;
    size_t size;
} link_packet;

typedef enum { LINK_WAITING, LINK_RECEIVED, LINK_DAMAGED } link_event;

/* Takes one byte of the stream into frame[LINK_FRAME_BYTES], where a received packet then lies. */
LINK_SMALL link_event link_receive(uint8_t byte, uint8_t *frame, link_packet *packet);

/* Reads a struct from the front of a packet. False if too little is left. */
LINK_SMALL bool link_take(link_packet *packet, const link_field *fields, void *record);

/* A packet is sent as it is put together, so it needs no buffer. */
LINK_SMALL void link_begin(uint16_t apid, uint16_t sequence, size_t size);
LINK_SMALL void link_put(const link_field *fields, const void *record);
LINK_SMALL void link_end(void);

#endif
