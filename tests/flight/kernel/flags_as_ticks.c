/* For a Cortex-M: the board's timer gives the invalid, division and overflow flags since it was last
 * read. The firmware reads it before and after a plan, and reports the difference. */
#include <stdint.h>

uint32_t __wrap_board_ticks(void);

uint32_t __wrap_board_ticks(void)
{
    uint32_t status;
    __asm__ volatile("vmrs %0, fpscr" : "=r"(status));
    __asm__ volatile("vmsr fpscr, %0" : : "r"(status & ~0x9Fu));
    return status & 7u;
}
