/* A call of ut_guide and its answer, from and to their packets. */
#ifndef LINK_GUIDE_CALL_H
#define LINK_GUIDE_CALL_H

#include "link_options.h"

#if LINK_GUIDES
#include <string.h>

#include "link_layout.h"

typedef struct {
    ut_settings settings;
    ut_station stations[LINK_MOST_STATIONS];
    ut_situation situation;
    ut_interval windows[LINK_MOST_WINDOWS], fired[LINK_MOST_FIRED];
    ut_known_burn known_burns[UT_MOST_KNOWN_BURNS * (LINK_MOST_NEIGHBOURS + 1u)];
    ut_neighbour neighbours[LINK_MOST_NEIGHBOURS + 1u]; /* C has no empty array */
    ut_conjunction conjunctions[LINK_MOST_CONJUNCTIONS + 1u];
    ut_guidance guidance;
    ut_report report;
} guide_call;

/* Fills the first fields of each entry. */
static bool guide_take_list(link_packet *packet, const link_field *fields, int32_t count,
                            uint32_t most, void *list, size_t entry_bytes)
{
    bool whole = (uint32_t)count <= most;
    for (size_t k = 0u; whole && k < (size_t)count; k++) {
        whole = link_take(packet, fields, (uint8_t *)list + k * entry_bytes);
    }
    return whole;
}

static void guide_put_list(const link_field *fields, size_t count, const void *list,
                           size_t entry_bytes)
{
    for (size_t k = 0u; k < count; k++) {
        link_put(fields, (const uint8_t *)list + k * entry_bytes);
    }
}

#define GUIDE_TAKE(record, count, list) \
    guide_take_list(packet, link_##record##_fields, count, \
                    (uint32_t)(sizeof(list) / sizeof((list)[0])), list, sizeof((list)[0]))

static bool guide_take_call(link_packet *packet, guide_call *call)
{
    ut_guidance *own = &call->guidance;
    (void)memset(own, 0, sizeof *own);
    call->settings.pointing.rules[0].of = UT_NO_RULE;
    return link_take(packet, link_settings_fields, &call->settings) &&
           link_take(packet, link_situation_fields, &call->situation) &&
           link_take(packet, link_in_force_fields, &own->plan) &&
           link_take(packet, link_search_fields, &own->search) &&
           GUIDE_TAKE(station, call->settings.station_count, call->stations) &&
           GUIDE_TAKE(interval, call->situation.window_count, call->windows) &&
           GUIDE_TAKE(interval, call->situation.fired_count, call->fired) &&
           GUIDE_TAKE(interval, own->plan.slot_count, own->slots) &&
           GUIDE_TAKE(firing, own->plan.burn_count, own->burns) &&
           GUIDE_TAKE(thrusts, own->search.starts.slot_count, own->thrusts) &&
           GUIDE_TAKE(known_burn, call->situation.formation.burn_count, call->known_burns) &&
           GUIDE_TAKE(neighbour, call->situation.formation.neighbour_count, call->neighbours) &&
           GUIDE_TAKE(conjunction, call->situation.conjunction_count, call->conjunctions) &&
           (packet->size == 0u ||
            link_take(packet, link_pointing_fields, &call->settings.pointing)) &&
           packet->size == 0u;
}

static size_t guide_new_burns(const guide_call *call)
{
    return call->report.new_plan != 0 ? (size_t)call->guidance.plan.burn_count : 0u;
}

static size_t guide_answer_bytes(const guide_call *call)
{
    const ut_guidance *own = &call->guidance;
    return LINK_REPORT_BYTES + LINK_IN_FORCE_BYTES + LINK_SEARCH_BYTES +
           (size_t)own->plan.slot_count * LINK_INTERVAL_BYTES +
           guide_new_burns(call) * LINK_FIRING_BYTES +
           (size_t)own->search.starts.slot_count * LINK_THRUSTS_BYTES;
}

static void guide_put_answer(const guide_call *call)
{
    const ut_guidance *own = &call->guidance;
    link_put(link_report_fields, &call->report);
    link_put(link_in_force_fields, &own->plan);
    link_put(link_search_fields, &own->search);
    guide_put_list(link_interval_fields, (size_t)own->plan.slot_count, own->slots,
                   sizeof own->slots[0]);
    guide_put_list(link_firing_fields, guide_new_burns(call), own->burns, sizeof own->burns[0]);
    guide_put_list(link_thrusts_fields, (size_t)own->search.starts.slot_count, own->thrusts,
                   sizeof own->thrusts[0]);
}
#endif

#endif
