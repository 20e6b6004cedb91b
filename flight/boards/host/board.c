/* Any Linux: the link is standard input and output. */
#define _XOPEN_SOURCE 600

#include "board.h"

#include <time.h>
#include <ucontext.h>
#include <unistd.h>

#define COUNTER_DESCRIPTOR 100 /* open only under an emulator that counts instructions */

static uint8_t incoming[4096], outgoing[4096];
static ssize_t incoming_size, incoming_next;
static size_t outgoing_size;

/* The firmware runs on board_stack, where it can measure its own depth. */
int main(void)
{
    static ucontext_t caller, firmware;
    if (getcontext(&firmware) != 0) {
        return 1;
    }
    firmware.uc_stack.ss_sp = board_stack;
    firmware.uc_stack.ss_size = sizeof board_stack;
    firmware.uc_link = &caller;
    makecontext(&firmware, firmware_main, 0);
    return swapcontext(&caller, &firmware) != 0;
}

int board_read(void)
{
    if (incoming_next >= incoming_size) {
        incoming_next = 0;
        incoming_size = read(STDIN_FILENO, incoming, sizeof incoming);
    }
    return incoming_size > 0 ? incoming[incoming_next++] : -1;
}

void board_write(uint8_t byte)
{
    outgoing[outgoing_size++] = byte;
    if (outgoing_size == sizeof outgoing) {
        board_flush();
    }
}

void board_flush(void)
{
    for (size_t sent = 0; sent < outgoing_size;) {
        const ssize_t count = write(STDOUT_FILENO, outgoing + sent, outgoing_size - sent);
        if (count <= 0) {
            _exit(1);
        }
        sent += (size_t)count;
    }
    outgoing_size = 0;
}

uint32_t board_ticks(void)
{
    uint64_t instructions;
    if (pread(COUNTER_DESCRIPTOR, &instructions, sizeof instructions, 0) == sizeof instructions) {
        return (uint32_t)(instructions / 100u);
    }
    struct timespec now = {0, 0};
    (void)clock_gettime(CLOCK_MONOTONIC, &now); /* this clock always exists */
    return (uint32_t)now.tv_sec * 10000000u + (uint32_t)(now.tv_nsec / 100);
}

uint32_t board_tick_hz(void) { return 10000000u; }
