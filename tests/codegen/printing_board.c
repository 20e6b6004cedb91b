/* Runs a bundle's example on a board. Its printf sends the exact bits of each number. */
#include <stdarg.h>
#include <string.h>

#include "board.h"

uint8_t board_stack[BOARD_STACK_BYTES] __attribute__((section(".bss.stack"), aligned(16)));

int example_main(void);
int example_printf(const char *format, ...);

static void put(uint64_t bits)
{
    for (int shift = 60; shift >= 0; shift -= 4) {
        board_write((uint8_t)"0123456789abcdef"[(bits >> shift) & 15u]);
    }
    board_write(' ');
}

int example_printf(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    for (int open = 0; *format; format++) {
        if (open && *format == 'f') {
            const double value = va_arg(values, double);
            uint64_t bits;
            memcpy(&bits, &value, sizeof bits);
            put(bits);
        } else if (open && *format == 'd') {
            put((uint64_t)va_arg(values, int));
        }
        open = *format == '%' || (open && *format < 'a');
    }
    va_end(values);
    return 0;
}

void firmware_report_fault(uint32_t cause, uint32_t status)
{
    put(((uint64_t)cause << 32) | status);
    board_write('\n');
}

void firmware_main(void)
{
    put((uint64_t)example_main());
    board_write('\n');
    board_flush();
    (void)board_read(); /* a board has nowhere to return to */
}
