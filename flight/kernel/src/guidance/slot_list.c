#include "guidance/slot_list.h"

#include "numerics/arithmetic.h"

void ut_copy_slots(const ut_slot_list *from, ut_slot_list *to)
{
    to->count = ut_count(from);
    for (int k = 0; k < to->count; k++) {
        to->at[k] = from->at[k];
    }
}

bool ut_append(ut_slot_list *list, double start_s, double end_s)
{
    const int count = ut_count(list);
    if (count == UT_CAPACITY) {
        return false;
    }
    list->at[count] = (ut_thrust_slot){start_s, end_s, 1.0};
    list->count = count + 1;
    return true;
}

void ut_remove(ut_slot_list *list, int k)
{
    list->count = ut_count(list) - 1; /* Eva: the slots are whole, so no two overlap. */
    for (int j = k; j < list->count; j++) {
        list->at[j] = list->at[j + 1];
    }
}

static void insert_after(ut_slot_list *list, int k, ut_thrust_slot slot)
{
    if (list->count == UT_CAPACITY) {
        ut_remove(list, UT_CAPACITY / 2);
        k -= k >= UT_CAPACITY / 2;
    }
    /* Eva: the list now has room, and k is the place of an entry or that before the first. */
    /*@ assert -1 <= k < UT_CAPACITY - 1 && list->count < UT_CAPACITY; */
    for (int j = list->count++; j > k + 1; j--) {
        list->at[j] = list->at[j - 1];
    }
    list->at[k + 1] = slot;
}

void ut_cut(ut_slot_list *list, ut_interval window, double gap_s, double least_s, ut_work *work)
{
    ut_charge(work, UT_ENTRY_WORK, 2.0);
    for (int k = ut_count(list) - 1; k >= 0 && list->at[k].end_s > window.start_s; k--) {
        ut_thrust_slot before = list->at[k], after = before;
        ut_charge(work, UT_ENTRY_WORK, 1.0);
        if (before.start_s >= window.end_s) {
            continue;
        }
        before.end_s = window.start_s;
        const bool keeps_before = ut_length_s(&before) >= least_s;
        after.start_s = keeps_before ? ut_max(window.end_s, window.start_s + gap_s) : window.end_s;
        const bool keeps_after = ut_length_s(&after) >= least_s;
        list->at[k] = keeps_before ? before : after;
        ut_charge(work, UT_ENTRY_WORK, list->count == UT_CAPACITY ? UT_CAPACITY : list->count - k);
        if (keeps_before && keeps_after) {
            insert_after(list, k, after);
            return;
        }
        if (!keeps_before && !keeps_after) {
            ut_remove(list, k);
        }
    }
}
