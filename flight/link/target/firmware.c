/* The target's side of the link: one answer to each packet, and nothing kept between them. */
#include <string.h>

#include "board.h"
#include "link_layout.h"
#include "packet.h"

#define PAINT 0xA5
#define PAINTERS_BYTES 256 /* left unpainted below the painter's own variable */

uint8_t board_stack[BOARD_STACK_BYTES] __attribute__((section(".bss.stack"), aligned(16)));

static ut_request request;
static ut_slot slots[UT_CAPACITY];
static ut_burn burns[UT_CAPACITY];
static double workspace[UT_WORKSPACE_DOUBLES];

static __attribute__((noinline)) void paint_stack(void)
{
    volatile uint8_t *const stack = board_stack;
    const volatile uint8_t here = 0;
    const uintptr_t free_bytes = (uintptr_t)&here - (uintptr_t)board_stack;
    for (uintptr_t i = PAINTERS_BYTES; i < free_bytes && i < BOARD_STACK_BYTES; i++) {
        stack[i - PAINTERS_BYTES] = PAINT;
    }
}

static uint32_t stack_used(void)
{
    const volatile uint8_t *const stack = board_stack;
    uint32_t unused = 0;
    while (unused < BOARD_STACK_BYTES && stack[unused] == PAINT) {
        unused++;
    }
    return BOARD_STACK_BYTES - unused;
}

static void welcome(uint16_t sequence, const link_token *token)
{
    const link_identity identity = {
        .protocol_version = LINK_VERSION,
        .capacity = UT_CAPACITY,
        .n_dir = UT_N_DIR,
        .with_qp = UT_WITH_QP,
        .with_fuel = UT_WITH_FUEL,
        .keep_out_rows = UT_KEEP_OUT_ROWS,
        .with_min_thrust = UT_WITH_MIN_THRUST,
        .tick_hz = board_tick_hz(),
    };
    link_begin(LINK_WELCOME, sequence, LINK_TOKEN_BYTES + LINK_IDENTITY_BYTES);
    link_put(link_token_fields, token);
    link_put(link_identity_fields, &identity);
    link_end();
}

static bool take_request(link_packet *packet)
{
    bool whole = link_take(packet, link_request_fields, &request) &&
                 (uint32_t)request.slot_count <= UT_CAPACITY;
    for (int k = 0; whole && k < request.slot_count; k++) {
        whole = link_take(packet, link_slot_fields, &slots[k]);
    }
    return whole && packet->size == 0u;
}

static void plan(uint16_t sequence, const link_token *token)
{
    ut_result result;
    link_cost cost;
    memset(burns, 0, sizeof burns);
    paint_stack();
    const uint32_t began = board_ticks();
    (void)ut_plan(&request, slots, &result, burns, workspace); /* the status is in the result */
    cost.ticks = board_ticks() - began;
    cost.stack_bytes = stack_used();

    link_begin(LINK_PLAN, sequence,
               LINK_TOKEN_BYTES + LINK_COST_BYTES + LINK_RESULT_BYTES +
                   (size_t)request.slot_count * LINK_BURN_BYTES);
    link_put(link_token_fields, token);
    link_put(link_cost_fields, &cost);
    link_put(link_result_fields, &result);
    for (int k = 0; k < request.slot_count; k++) {
        link_put(link_burn_fields, &burns[k]);
    }
    link_end();
}

static void refuse(uint16_t sequence, const link_token *token)
{
    link_begin(LINK_REFUSAL, sequence, LINK_TOKEN_BYTES);
    link_put(link_token_fields, token);
    link_end();
}

static void answer(link_packet *packet)
{
    link_token token = {0};
    const bool named = link_take(packet, link_token_fields, &token);
    if (named && packet->apid == LINK_HELLO) {
        welcome(packet->sequence, &token);
    } else if (named && packet->apid == LINK_REQUEST && take_request(packet)) {
        plan(packet->sequence, &token);
    } else {
        refuse(packet->sequence, &token);
    }
}

void firmware_main(void)
{
    static const link_token unknown = {0};
    for (int byte = board_read(); byte >= 0; byte = board_read()) {
        link_packet packet;
        const link_event event = link_receive((uint8_t)byte, &packet);
        if (event == LINK_RECEIVED) {
            answer(&packet);
        } else if (event == LINK_DAMAGED) {
            refuse(0, &unknown);
        }
    }
}
