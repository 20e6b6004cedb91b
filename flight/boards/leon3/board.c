/* A LEON3 with GRLIB's APBUART and GPTIMER: start-up, and the little of libc that is needed. */
#include "board.h"

#include <stddef.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x80000100u)
#define UART_STATUS REGISTER(0x80000104u)
#define UART_CONTROL REGISTER(0x80000108u)
#define TIMER_SCALER REGISTER(0x80000304u)
#define TIMER_VALUE REGISTER(0x80000310u)
#define TIMER_RELOAD REGISTER(0x80000314u)
#define TIMER_CONTROL REGISTER(0x80000318u)
#define WAKER_RELOAD REGISTER(0x80000324u)
#define WAKER_CONTROL REGISTER(0x80000328u)

#define CLOCK_HZ 40000000u
#define CLOCKS_A_TICK 4u
enum { RECEIVED = 1, READY_TO_SEND = 4 };

extern uint8_t bss_start[], bss_end[];

void reset(void);
void *memset(void *place, int value, size_t size);
void *memcpy(void *place, const void *source, size_t size);

/* Enables the FPU in the PSR, and leaves a frame's 96 bytes at the top of the stack. */
__asm__(".section .text.start, \"ax\"\n"
        ".global start\n"
        "start: rd %psr, %g1\n"
        "       set 0x1000, %g2\n"
        "       or %g1, %g2, %g1\n"
        "       wr %g1, %psr\n"
        "       set stack_top - 96, %sp\n"
        "       call reset\n"
        "       nop\n"
        ".previous\n");

void reset(void)
{
    memset(bss_start, 0, (size_t)(bss_end - bss_start));
    UART_CONTROL = 3;
    TIMER_SCALER = CLOCKS_A_TICK - 1u;
    TIMER_RELOAD = UINT32_MAX - 1u;
    TIMER_CONTROL = 7; /* enable, restart, load */
    /* Once its UART's queue has been full, QEMU looks for input only when a timer wakes it. */
    WAKER_RELOAD = 10000;
    WAKER_CONTROL = 7;
    firmware_main();
}

void *memset(void *place, int value, size_t size)
{
    for (uint8_t *byte = place; size > 0u; size--) {
        *byte++ = (uint8_t)value;
    }
    return place;
}

void *memcpy(void *place, const void *source, size_t size)
{
    const uint8_t *next = source;
    for (uint8_t *byte = place; size > 0u; size--) {
        *byte++ = *next++;
    }
    return place;
}

int board_read(void)
{
    while ((UART_STATUS & RECEIVED) == 0u) {
    }
    return (int)(UART_DATA & 0xFFu);
}

void board_write(uint8_t byte)
{
    while ((UART_STATUS & READY_TO_SEND) == 0u) {
    }
    UART_DATA = byte;
}

void board_flush(void) {}

uint32_t board_ticks(void) { return ~TIMER_VALUE; }

uint32_t board_tick_hz(void) { return CLOCK_HZ / CLOCKS_A_TICK; }
