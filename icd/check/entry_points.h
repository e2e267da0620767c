/*
 * Entry points that stand in front of the plain ones when a setting asks for it, so that the plain
 * ones pay nothing.
 *
 * SCORIA_DUMP, SCORIA_TRACE, SCORIA_TIMEOUT and SCORIA_CHECK have commands *watched*: the stream
 * also records which call made each command, with which objects. SCORIA_CHECK has them *checked*
 * too: misuse is reported and the call is refused.
 */
#pragma once

#include "icd/object.h"

/* What to hand out for `plain`, which may be null. */
PFN_vkVoidFunction sc_entry_point_in_force(PFN_vkVoidFunction plain);

/* Tables of these end with a null row. */
struct sc_stand_in {
    PFN_vkVoidFunction plain, function;
};

/* The row for `prefix`_<Name>. The conditional has the compiler compare the two types. */
#define SC_STAND_IN(prefix, name) \
    {(PFN_vkVoidFunction)sc_##name, (PFN_vkVoidFunction)(1 ? prefix##_##name : sc_##name)}

extern const struct sc_stand_in sc_command_watchers[], sc_lifecycle_watchers[];
extern const struct sc_stand_in sc_lifecycle_checks[], sc_submission_checks[], sc_object_checks[],
    sc_descriptor_checks[], sc_address_checks[], sc_structure_checks[], sc_wait_checks[];
