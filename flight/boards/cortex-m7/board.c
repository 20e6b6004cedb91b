/* Arm's MPS2 board with a Cortex-M4 or M7: start-up, the CMSDK UART and the CMSDK timer. */
#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define CPACR REGISTER(0xE000ED88u)
#define RESET_CONTROL REGISTER(0xE000ED0Cu)
#define FAULT_STATUS REGISTER(0xE000ED28u)
#define TIMER_CONTROL REGISTER(0x40000000u)
#define TIMER_VALUE REGISTER(0x40000004u)
#define TIMER_RELOAD REGISTER(0x40000008u)
#define UART_DATA REGISTER(0x40004000u)
#define UART_STATE REGISTER(0x40004004u)
#define UART_CONTROL REGISTER(0x40004008u)
#define UART_DIVIDER REGISTER(0x40004010u)

#define CLOCK_HZ 25000000u
#define BAUD 115200u
enum { SENDING = 1, RECEIVED = 2 };

extern uint32_t data_image[], data_start[], data_end[], bss_start[], bss_end[];

void reset(void);

void reset(void)
{
    CPACR |= 0xFu << 20; /* the FPU, before any code can use it */
    __asm__ volatile("dsb\n\tisb" ::: "memory");
    const uint32_t *image = data_image;
    for (uint32_t *word = data_start; word < data_end; word++) {
        *word = *image++;
    }
    for (uint32_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }
    UART_DIVIDER = CLOCK_HZ / BAUD;
    UART_CONTROL = 3;
    (void)UART_DATA; /* QEMU offers waiting input only after a read */
    TIMER_RELOAD = TIMER_VALUE = UINT32_MAX;
    TIMER_CONTROL = 1;
    firmware_main();
}

/* A fault is reported, and restarts the board, which then answers the host's next attempt. */
static __attribute__((used)) void restart(const uint8_t *faulty_stack)
{
    const int overflowed = (uintptr_t)faulty_stack < (uintptr_t)board_stack;
    firmware_report_fault(overflowed ? FIRMWARE_STACK_OVERFLOW : FIRMWARE_TRAP, FAULT_STATUS);
    RESET_CONTROL = 0x05FA0004u;
    for (;;) {
    }
}

/* The stack may be what failed, so this goes on from its top: the first word of the vectors. */
static __attribute__((naked)) void fault(void)
{
    __asm__ volatile("mov r0, sp\n\tmovs r1, #0\n\tldr sp, [r1]\n\tb restart");
}

static const struct {
    void *stack;
    void (*handlers[3])(void);
} vectors __attribute__((section(".vectors"), used)) = {board_stack + BOARD_STACK_BYTES,
                                                        {reset, fault, fault}};

int board_read(void)
{
    while ((UART_STATE & RECEIVED) == 0u) {
    }
    return (int)(UART_DATA & 0xFFu);
}

void board_write(uint8_t byte)
{
    while ((UART_STATE & SENDING) != 0u) {
    }
    UART_DATA = byte;
}

void board_flush(void) {}

uint32_t board_ticks(void) { return ~TIMER_VALUE; }

uint32_t board_tick_hz(void) { return CLOCK_HZ; }
