/* For libFuzzer: the firmware's link without the time that guidance takes. The linker puts these
 * three in place of the kernel's, which the other modes fuzz. Each input goes in as it is, and then
 * as the data of a packet with a good CRC. */
#include <assert.h>
#include <string.h>

#include "board.h"
#include "ut_guide.h"

static uint8_t line[2 * 12100];
static size_t line_size, line_place;

int board_read(void) { return line_place < line_size ? line[line_place++] : -1; }
void board_write(uint8_t byte) { (void)byte; }
void board_flush(void) {}
uint32_t board_ticks(void) { return 0; }
uint32_t board_tick_hz(void) { return 1; }

int32_t __wrap_ut_plan_burns(const ut_plan_request *request, const ut_thrust_slot *slots,
                             const double *guess_rtn_n, ut_result *result, ut_burn *burns,
                             double *workspace)
{
    assert((uint32_t)request->slot_count <= UT_CAPACITY && guess_rtn_n && workspace);
    for (int k = 0; k < request->slot_count; k++) {
        burns[k] = (ut_burn){.start_s = slots[k].start_s, .end_s = slots[k].end_s};
    }
    *result = (ut_result){.status = UT_OK};
    return UT_OK;
}

int32_t __wrap_ut_choose_slots(const ut_plan_request *request, const ut_thrust_slot *intervals,
                               const ut_timing *timing, ut_choice *choice, ut_thrust_slot *slots,
                               ut_burn *burns, double *workspace)
{
    assert((uint32_t)request->slot_count <= UT_CAPACITY && timing && burns && workspace);
    memcpy(slots, intervals, (size_t)request->slot_count * sizeof *slots);
    *choice = (ut_choice){.slot_count = request->slot_count};
    return UT_OK;
}

int32_t __wrap_ut_guide(const ut_settings *settings, const ut_station *stations,
                        const ut_situation *situation, const ut_interval *windows,
                        const ut_interval *fired, const ut_neighbour *neighbours,
                        const ut_known_burn *known_burns, const ut_conjunction *conjunctions,
                        ut_guidance *guidance, ut_report *report, double *workspace)
{
    assert(neighbours && known_burns && conjunctions);
    assert(settings->station_count >= 0 && stations && windows && fired && workspace);
    assert((uint32_t)guidance->plan.slot_count <= UT_CAPACITY);
    assert((uint32_t)guidance->plan.burn_count <= UT_CAPACITY);
    *report = (ut_report){.finished = 1, .new_plan = situation->keep_plan};
    return UT_OK;
}

static void put(uint8_t byte, uint16_t *crc)
{
    *crc ^= (uint16_t)(byte << 8);
    for (int bit = 0; bit < 8; bit++) {
        *crc = (uint16_t)(*crc << 1 ^ (*crc & 0x8000 ? 0x1021 : 0));
    }
    if (byte == 0xC0 || byte == 0xDB) {
        line[line_size++] = 0xDB;
        byte = byte == 0xC0 ? 0xDC : 0xDD;
    }
    line[line_size++] = byte;
}

static void serve(void)
{
    line[line_size++] = 0xC0;
    firmware_main();
    line_size = line_place = 0;
}

/* The first byte is the last of the APID. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0 || size > 12000) {
        return 0;
    }
    memcpy(line, data, line_size = size);
    serve();
    const uint8_t header[6] = {0x11, data[0], 0xC0, 0, (uint8_t)(size >> 8), (uint8_t)size};
    uint16_t crc = 0xFFFF, unused = 0;
    for (size_t k = 0; k < 5 + size; k++) {
        put(k < 6 ? header[k] : data[k - 5], &crc);
    }
    put((uint8_t)(crc >> 8), &unused);
    put((uint8_t)crc, &unused);
    serve();
    return 0;
}
