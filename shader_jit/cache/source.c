#include "cache/source.h"

#include <stdlib.h>
#include <string.h>

#include "base/macros.h"

/* Without a start, it only measures. */
struct cursor {
    char *start;
    size_t size;
};

static void *append(struct cursor *cursor, const void *bytes, size_t size)
{
    void *place = cursor->start ? cursor->start + cursor->size : NULL;

    if (place && size)
        memcpy(place, bytes, size);
    cursor->size += sc_align_up(size, _Alignof(max_align_t));
    return place;
}

static void lay_out(struct cursor *cursor, const struct sc_shader_source *source)
{
    struct sc_shader_source copy = *source, *place = append(cursor, source, sizeof(*source));

    copy.words = append(cursor, source->words, source->word_count * sizeof(*source->words));
    copy.entry_point = append(cursor, source->entry_point, strlen(source->entry_point) + 1);
    for (size_t i = 0; i < SC_COUNT(source->sets); i++)
        copy.sets[i].bindings =
            append(cursor, source->sets[i].bindings,
                   source->sets[i].binding_count * sizeof(struct sc_binding_layout));
    copy.mappings =
        append(cursor, source->mappings, source->mapping_count * sizeof(*source->mappings));
    if (source->specialization) {
        VkSpecializationInfo info = *source->specialization;

        info.pMapEntries =
            append(cursor, info.pMapEntries, info.mapEntryCount * sizeof(*info.pMapEntries));
        info.pData = append(cursor, info.pData, info.dataSize);
        copy.specialization = append(cursor, &info, sizeof(info));
    }
    if (place)
        *place = copy;
}

struct sc_shader_source *sc_copy_source(const struct sc_shader_source *source)
{
    struct cursor cursor = {0};

    lay_out(&cursor, source);
    cursor = (struct cursor){malloc(cursor.size)};
    if (cursor.start)
        lay_out(&cursor, source);
    return (struct sc_shader_source *)cursor.start;
}
