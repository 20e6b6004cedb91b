/* Slots or thrust intervals, in order, in an array of UT_CAPACITY. */
#ifndef UT_SLOT_LIST_H
#define UT_SLOT_LIST_H

#include "numerics/work.h"
#include "ut_guide.h"

typedef struct {
    ut_thrust_slot *at;
    int count;
} ut_slot_list;

static inline int ut_count(const ut_slot_list *list)
{
    /*@ assert 0 <= list->count <= UT_CAPACITY; */ /* Eva: only slot_list.c makes a list longer. */
    return list->count;
}

static inline double ut_length_s(const ut_thrust_slot *slot) { return slot->end_s - slot->start_s; }

void ut_copy_slots(const ut_slot_list *from, ut_slot_list *to);

/* With the full thrust. False if the list is full. */
bool ut_append(ut_slot_list *list, double start_s, double end_s);

void ut_remove(ut_slot_list *list, int k);

/* Takes a window out of the list. A piece that is shorter than least_s is dropped, and one after
 * the window starts at least gap_s after the piece before it. A full list loses its middle entry,
 * since a long drift fires at its two ends. */
void ut_cut(ut_slot_list *list, ut_interval window, double gap_s, double least_s, ut_work *work);

#endif
