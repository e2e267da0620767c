#include "cache/key.h"

#include <link.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/macros.h"
#include "base/settings.h"

/* The linker's name for the start of this library, or of the program that it is linked into. */
extern const ElfW(Ehdr) __ehdr_start __attribute__((visibility("hidden")));

struct sc_key sc_key_of_bytes(const void *bytes, size_t size)
{
    XXH128_hash_t hash = XXH3_128bits(bytes, size);
    struct sc_key key;

    memcpy(key.bytes, &hash, sizeof(key.bytes));
    return key;
}

/* Each piece is hashed alone, so no two lists of pieces can run together into the same bytes. */
static void add(struct sc_key *key, const void *bytes, size_t size)
{
    struct sc_key pair[2] = {*key, sc_key_of_bytes(bytes, size)};

    *key = sc_key_of_bytes(pair, sizeof(pair));
}

/* The linker's hash of the whole library is one of its notes. */
struct sc_key sc_build_key(void)
{
    const char *image = (const char *)&__ehdr_start;
    const ElfW(Phdr) *segments = (const void *)(image + __ehdr_start.e_phoff);
    struct sc_key key = {0};

    for (size_t i = 0; i < __ehdr_start.e_phnum; i++) {
        /* Notes lie in the first segment, which is mapped as it is in the file. */
        if (segments[i].p_type == PT_NOTE)
            add(&key, image + segments[i].p_offset, segments[i].p_filesz);
    }
    return key;
}

struct sc_key sc_compiler_key(void)
{
    struct sc_key key = sc_build_key();

    add(&key, &sc_settings()->isa, sizeof(sc_settings()->isa));
    return key;
}

struct sc_key sc_shader_key(const struct sc_shader_source *source)
{
    const VkSpecializationInfo *specialization = source->specialization;
    struct sc_key key = sc_compiler_key();

    add(&key, source->words, source->word_count * sizeof(*source->words));
    add(&key, source->entry_point, strlen(source->entry_point));
    add(&key, &source->options, sizeof(source->options));
    for (size_t i = 0; i < SC_COUNT(source->sets); i++)
        add(&key, source->sets[i].bindings,
            source->sets[i].binding_count * sizeof(struct sc_binding_layout));

    /* The bytes between constants are often uninitialised. */
    for (uint32_t i = 0; specialization && i < specialization->mapEntryCount; i++) {
        const VkSpecializationMapEntry *constant = &specialization->pMapEntries[i];

        if (constant->size == 0 || constant->offset > specialization->dataSize ||
            constant->size > specialization->dataSize - constant->offset)
            continue;
        add(&key, &constant->constantID, sizeof(constant->constantID));
        add(&key, (const char *)specialization->pData + constant->offset, constant->size);
    }
    return key;
}
