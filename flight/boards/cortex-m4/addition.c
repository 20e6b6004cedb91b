/* libgcc's addition of doubles for ARM can round to the wrong neighbour when the exponents are 32
 * to 34 apart. The linker sends every addition here, and those are done again by IEEE 754's rule.
 * Such helpers take their doubles in integer registers. */
#include <stdint.h>

#define SIGN (UINT64_C(1) << 63)
#define ONE (UINT64_C(1) << 52) /* the leading bit, which is not stored */
#define INFINITE (2047 * ONE)
#define GUARD_BITS 9

uint64_t __real___aeabi_dadd(uint64_t a, uint64_t b);
uint64_t __wrap___aeabi_dadd(uint64_t a, uint64_t b);
uint64_t __wrap___aeabi_dsub(uint64_t a, uint64_t b);

static int exponent_of(uint64_t x) { return (int)(x >> 52) & 2047; }

static uint64_t digits_of(uint64_t x)
{
    const uint64_t fraction = x & (ONE - 1);
    return (exponent_of(x) ? ONE + fraction : 2 * fraction) << GUARD_BITS;
}

/* Not inlined, so that other additions need not save its registers. */
__attribute__((noinline)) static uint64_t rounded_sum(uint64_t large, uint64_t small)
{
    if (exponent_of(large) == 2047) {
        return __real___aeabi_dadd(large, small);
    }
    const int gap = exponent_of(large) - exponent_of(small);
    const uint64_t aligned = digits_of(small) >> gap | (digits_of(small) << (64 - gap) != 0);
    const uint64_t sum = (large ^ small) & SIGN ? digits_of(large) - aligned
                                                : digits_of(large) + aligned;
    const int carry = (sum >= 2 * ONE << GUARD_BITS) - (sum < ONE << GUARD_BITS);
    const int dropped = GUARD_BITS + carry;
    const uint64_t to_even = (UINT64_C(1) << (dropped - 1)) - 1 + (sum >> dropped & 1);
    const uint64_t size =
        (uint64_t)(exponent_of(large) + carry - 1) * ONE + ((sum + to_even) >> dropped);
    return (large & SIGN) | (size < INFINITE ? size : INFINITE);
}

uint64_t __wrap___aeabi_dadd(uint64_t a, uint64_t b)
{
    const int gap = exponent_of(a) - exponent_of(b);
    if (gap >= 32 && gap <= 34) {
        return rounded_sum(a, b);
    }
    return gap >= -34 && gap <= -32 ? rounded_sum(b, a) : __real___aeabi_dadd(a, b);
}

uint64_t __wrap___aeabi_dsub(uint64_t a, uint64_t b) { return __wrap___aeabi_dadd(a, b ^ SIGN); }
