/* QEMU's virt machine with one RV64 hart: start-up, its 16550 UART and the CLINT's timer. A loader
 * puts the whole image in RAM. */
#include "board.h"

#define UART_DATA (*(volatile uint8_t *)0x10000000u)
#define UART_LINE_STATUS (*(volatile uint8_t *)0x10000005u)
#define TIME (*(volatile uint32_t *)0x0200BFF8u)

#define TIMER_HZ 10000000u
enum { RECEIVED = 0x01, CAN_SEND = 0x20 };

extern uint64_t bss_start[], bss_end[];

static __attribute__((used)) void start(void)
{
    for (volatile uint64_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
    firmware_main();
}

/* A trap is reported, and the firmware then starts again, for the host's next attempt. */
static __attribute__((used)) void restart(uint32_t cause, const uint8_t *faulty_stack)
{
    const int overflowed = (uintptr_t)faulty_stack < (uintptr_t)board_stack;
    firmware_report_fault(overflowed ? FIRMWARE_STACK_OVERFLOW : FIRMWARE_TRAP, cause);
    start();
}

/* 0x2000 in mstatus turns the FPU on. The stack may be what failed, so a trap takes it anew. */
__asm__(".pushsection .reset, \"ax\"\n"
        ".global reset\n"
        "reset:  li t0, 0x2000\n"
        "        csrs mstatus, t0\n"
        "        la t0, trap\n"
        "        csrw mtvec, t0\n"
        "        la sp, stack_top\n"
        "        tail start\n"
        ".balign 4\n"
        "trap:   csrr a0, mcause\n"
        "        mv a1, sp\n"
        "        la sp, stack_top\n"
        "        tail restart\n"
        ".popsection");

int board_read(void)
{
    while ((UART_LINE_STATUS & RECEIVED) == 0) {
    }
    return UART_DATA;
}

void board_write(uint8_t byte)
{
    while ((UART_LINE_STATUS & CAN_SEND) == 0) {
    }
    UART_DATA = byte;
}

void board_flush(void) {}

uint32_t board_ticks(void) { return TIME; }

uint32_t board_tick_hz(void) { return TIMER_HZ; }
