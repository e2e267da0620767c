#include "icd/check/entry_points.h"

#include "base/settings.h"

/* The first that has a row wins. */
static const struct {
    const struct sc_stand_in *rows;
    bool only_for_checks;
} tables[] = {
    {sc_lifecycle_checks, true},  {sc_submission_checks, true},   {sc_object_checks, true},
    {sc_descriptor_checks, true}, {sc_address_checks, true},      {sc_structure_checks, true},
    {sc_wait_checks, true},       {sc_lifecycle_watchers, false}, {sc_command_watchers, false},
};

PFN_vkVoidFunction sc_entry_point_in_force(PFN_vkVoidFunction plain)
{
    const struct sc_settings *settings = sc_settings();

    if (!plain || !(settings->check || settings->timeout || settings->dump_folder[0] ||
                    settings->trace_file[0]))
        return plain;
    for (size_t i = 0; i < SC_COUNT(tables); i++) {
        if (tables[i].only_for_checks && !settings->check)
            continue;
        for (const struct sc_stand_in *row = tables[i].rows; row->function; row++) {
            if (row->plain == plain)
                return row->function;
        }
    }
    return plain;
}
