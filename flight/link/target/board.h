/* What a board gives the firmware. Its start-up code sets the stack pointer to the top of
 * board_stack, readies memory, the FPU, the UART and a timer, and calls firmware_main. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

#include "ut_guidance.h"

#define BOARD_STACK_BYTES (UT_KEEP_OUT_ROWS ? 32768 : 5120)

/* In the section .bss.stack, which the start-up code must not clear while it stands on it. */
extern uint8_t board_stack[BOARD_STACK_BYTES];

/* Answers packets until board_read has no more. */
void firmware_main(void);

/* Waits for a byte. Returns -1 if none will ever come. */
int board_read(void);

void board_write(uint8_t byte);

/* Called after the last byte of each packet. */
void board_flush(void);

/* A free-running counter that rises board_tick_hz() times a second, and may wrap. */
uint32_t board_ticks(void);
uint32_t board_tick_hz(void);

#endif
