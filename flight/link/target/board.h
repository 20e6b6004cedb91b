/* What a board gives the firmware. Its start-up code sets the stack pointer to the top of
 * board_stack, readies memory, the FPU, the UART and a timer, and calls firmware_main. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

#include "link_options.h"
#include "ut_guidance.h"

/* The qp planner and the check each hold a thrust polytope, of 40 bytes a side. */
#ifndef BOARD_STACK_BYTES
#define BOARD_STACK_BYTES                                                                          \
    ((UT_KEEP_OUT_ROWS ? 32768 : 5120) + UT_WITH_QP * 80 * UT_N_DIR +                              \
     (UT_WITH_CHOSEN_TIMES + UT_WITH_PASSIVE_SAFETY) * 3072 + LINK_GUIDES * 8192 +                  \
     UT_WITH_NEIGHBOURS * 81920)
#endif

/* In the section .bss.stack, which the start-up code must not clear while it stands on it. */
extern uint8_t board_stack[BOARD_STACK_BYTES];

/* Answers packets until board_read has no more. */
void firmware_main(void);

/* Tells the host why no answer will come. A board's trap handler may call it, on a sound stack,
 * before it restarts. `status` is the processor's own word for the trap. */
enum { FIRMWARE_TRAP = 1, FIRMWARE_STACK_OVERFLOW = 2 };
void firmware_report_fault(uint32_t cause, uint32_t status);

/* Waits for a byte. Returns -1 if none will ever come. */
int board_read(void);

void board_write(uint8_t byte);

/* Called after the last byte of each packet. */
void board_flush(void);

/* A free-running counter that rises board_tick_hz() times a second, and may wrap. */
uint32_t board_ticks(void);
uint32_t board_tick_hz(void);

#endif
