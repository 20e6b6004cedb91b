/* The target's side of the link: one answer to each packet, and nothing kept between them. */
#include <string.h>

#include "board.h"
#include "guide_call.h"
#include "link_layout.h"
#include "packet.h"

#define PAINT 0xA5
#define PAINTERS_BYTES 256 /* left unpainted below the painter's own variable */
#define GUARD_BYTES 512u   /* must stay unused, since an overflow need not write every byte */

#if LINK_GUIDES
#define GUIDE_DOUBLES (UT_GUIDE_WORKSPACE_DOUBLES - UT_WORKSPACE_DOUBLES)
#else
#define GUIDE_DOUBLES 0
#endif

uint8_t board_stack[BOARD_STACK_BYTES] __attribute__((section(".bss.stack"), aligned(16)));

static ut_plan_request request;
static ut_thrust_slot slots[UT_CAPACITY];
static double guess_rtn_n[UT_WITH_KEEP_OUT ? 3 * UT_CAPACITY : 1];

/* A frame has been read before a plan begins. */
static union {
    uint8_t frame[LINK_FRAME_BYTES];
    double workspace[UT_WORKSPACE_DOUBLES + GUIDE_DOUBLES];
    ut_burn burns[UT_CAPACITY];
} scratch;

/* The compiler drops an array that a shape never uses. */
static ut_burn own_burns[UT_CAPACITY];
static ut_burn *const burns =
    UT_BURNS_MAY_OVERLAY && !UT_WITH_CHOSEN_TIMES ? scratch.burns : own_burns;

static __attribute__((noinline)) void paint_stack(void)
{
    volatile uint8_t *const stack = board_stack;
    const volatile uint8_t here = 0;
    const uintptr_t free_bytes = (uintptr_t)&here - (uintptr_t)board_stack;
    /* MC/DC: on a host the stack lies elsewhere, so the second limit ends this. Boards take the
     * first. */
    for (uintptr_t i = PAINTERS_BYTES; i < free_bytes && i < BOARD_STACK_BYTES; i++) {
        stack[i - PAINTERS_BYTES] = PAINT;
    }
}

static uint32_t stack_used(void)
{
    const volatile uint8_t *const stack = board_stack;
    uint32_t unused = 0;
    /* MC/DC: the top of the stack is always in use, so the limit is only a guard. */
    while (unused < BOARD_STACK_BYTES && stack[unused] == PAINT) {
        unused++;
    }
    return BOARD_STACK_BYTES - unused;
}

/* Every answer starts with its question's token. `size` is that of the rest. */
static LINK_SMALL void begin_answer(uint16_t apid, uint16_t sequence, const link_token *token,
                                    size_t size)
{
    link_begin(apid, sequence, LINK_TOKEN_BYTES + size);
    link_put(link_token_fields, token);
}

/* A host that tells the sizes of its records is told ours. */
static void welcome(uint16_t sequence, const link_token *token, bool with_layout)
{
    static const link_layout layout = {LINK_PLAN_REQUEST_BYTES, LINK_GUIDE_BYTES};
    const link_identity identity = {
        .protocol_version = LINK_VERSION,
        .capacity = UT_CAPACITY,
        .n_dir = UT_N_DIR,
        .with_qp = UT_WITH_QP,
        .with_fuel = UT_WITH_FUEL + LINK_CHOOSES * UT_WITH_CHOSEN_TIMES +
                     LINK_POINTS * UT_WITH_POINTING + LINK_ANY_ORBIT * UT_ANY_ORBIT +
                     LINK_NEIGHBOURS * UT_WITH_NEIGHBOURS,
        .keep_out_rows = UT_KEEP_OUT_ROWS,
        .with_min_thrust = UT_WITH_MIN_THRUST + LINK_PASSIVE * UT_WITH_PASSIVE_SAFETY,
        .tick_hz = board_tick_hz(),
    };
    begin_answer(LINK_WELCOME, sequence, token,
                 LINK_IDENTITY_BYTES + (with_layout ? LINK_LAYOUT_BYTES : 0u));
    link_put(link_identity_fields, &identity);
    if (with_layout) {
        link_put(link_layout_fields, &layout);
    }
    link_end();
}

/* The released messages carry a ut_request. */
static bool take_request(link_packet *packet, bool released)
{
    (void)memset(&request, 0, sizeof request);
    bool whole =
        link_take(packet, released ? link_request_fields : link_plan_request_fields, &request) &&
        (uint32_t)request.slot_count <= UT_CAPACITY;
    if (released) {
        ut_upgrade_request(&request);
    }
    for (int k = 0; whole && k < request.slot_count; k++) {
        whole = link_take(packet, link_slot_fields, &slots[k]) &&
                (request.has_guess == 0 ||
                 (UT_WITH_KEEP_OUT && link_take(packet, link_guess_fields, &guess_rtn_n[3 * k])));
    }
    return whole && packet->size == 0u;
}

void firmware_report_fault(uint32_t cause, uint32_t status)
{
    const link_fault fault = {cause, status};
    link_begin(LINK_FAULT, 0, LINK_FAULT_BYTES);
    link_put(link_fault_fields, &fault);
    link_end();
}

/* False if the stack has overflowed, which it then reports. */
static bool measure_cost(uint32_t began, link_cost *cost)
{
    cost->ticks = board_ticks() - began;
    cost->stack_bytes = stack_used();
    /* MC/DC: only a board overflows. A test gives an emulated one too small a stack. */
    const bool fits = cost->stack_bytes + GUARD_BYTES <= BOARD_STACK_BYTES;
    if (!fits) {
        firmware_report_fault(FIRMWARE_STACK_OVERFLOW, 0);
    }
    return fits;
}

#if UT_WITH_CHOSEN_TIMES
static ut_timing timing;
static ut_thrust_slot chosen[UT_CAPACITY];

static void choose(uint16_t sequence, const link_token *token)
{
    ut_choice choice;
    link_cost cost;
    paint_stack();
    const uint32_t began = board_ticks();
    (void)ut_choose_slots(&request, slots, &timing, &choice, chosen, burns, scratch.workspace);
    if (!measure_cost(began, &cost)) { /* MC/DC: as in measure_cost. */
        return;
    }
    begin_answer(LINK_CHOSEN, sequence, token,
                 LINK_COST_BYTES + LINK_CHOICE_BYTES +
                   (size_t)choice.slot_count * LINK_INTERVAL_BYTES);
    link_put(link_cost_fields, &cost);
    link_put(link_choice_fields, &choice);
    for (int k = 0; k < choice.slot_count; k++) {
        link_put(link_interval_fields, &chosen[k]);
    }
    link_end();
}
#endif

static void plan(uint16_t sequence, const link_token *token)
{
    ut_result result;
    link_cost cost;
    (void)memset(burns, 0, UT_CAPACITY * sizeof *burns);
    paint_stack();
    const uint32_t began = board_ticks();
    (void)ut_plan_burns(&request, slots, UT_WITH_KEEP_OUT ? guess_rtn_n : NULL, &result, burns,
                        scratch.workspace); /* the result has the status */
    if (!measure_cost(began, &cost)) { /* MC/DC: as in measure_cost. */
        return;
    }

    begin_answer(LINK_PLAN, sequence, token,
                 LINK_COST_BYTES + LINK_RESULT_BYTES +
                   (size_t)request.slot_count * LINK_BURN_BYTES);
    link_put(link_cost_fields, &cost);
    link_put(link_result_fields, &result);
    for (int k = 0; k < request.slot_count; k++) {
        link_put(link_burn_fields, &burns[k]);
    }
    link_end();
}

#if LINK_GUIDES
static guide_call call;

static void guide(uint16_t sequence, const link_token *token)
{
    link_cost cost;
    paint_stack();
    const uint32_t began = board_ticks();
    (void)ut_guide(&call.settings, call.stations, &call.situation, call.windows, call.fired,
                   call.neighbours, call.known_burns, call.conjunctions, &call.guidance,
                   &call.report, scratch.workspace); /* the report has the status */
    if (!measure_cost(began, &cost)) { /* MC/DC: as in measure_cost. */
        return;
    }
    begin_answer(LINK_GUIDED, sequence, token, LINK_COST_BYTES + guide_answer_bytes(&call));
    link_put(link_cost_fields, &cost);
    guide_put_answer(&call);
    link_end();
}
#endif

static void refuse(uint16_t sequence, const link_token *token)
{
    begin_answer(LINK_REFUSAL, sequence, token, 0u);
    link_end();
}

static void answer(link_packet *packet)
{
    link_token token = {0};
    const bool named = link_take(packet, link_token_fields, &token);
    const uint16_t apid = packet->apid;
    if (named && apid == LINK_HELLO) {
        welcome(packet->sequence, &token, packet->size > 0u);
    } else if (named && (apid == LINK_PLAN_BURNS || apid == LINK_REQUEST) &&
               take_request(packet, apid == LINK_REQUEST)) {
        plan(packet->sequence, &token);
#if UT_WITH_CHOSEN_TIMES
    } else if (named && (apid == LINK_CHOOSE_SLOTS || apid == LINK_CHOOSE) &&
               link_take(packet, link_timing_fields, &timing) &&
               take_request(packet, apid == LINK_CHOOSE)) {
        choose(packet->sequence, &token);
#endif
#if LINK_GUIDES
    } else if (named && apid == LINK_GUIDE && guide_take_call(packet, &call)) {
        guide(packet->sequence, &token);
#endif
    } else {
        refuse(packet->sequence, &token);
    }
}

LINK_SMALL void firmware_main(void)
{
    for (int byte = board_read(); byte >= 0; byte = board_read()) {
        link_packet packet;
        const link_event event = link_receive((uint8_t)byte, scratch.frame, &packet);
        if (event == LINK_DAMAGED) { /* an empty packet is refused */
            packet = (link_packet){0, 0, NULL, 0};
        }
        if (event != LINK_WAITING) {
            answer(&packet);
        }
    }
}
