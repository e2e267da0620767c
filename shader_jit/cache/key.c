#include "cache/key.h"

#include <link.h>
#include <pthread.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "base/macros.h"
#include "base/settings.h"

static struct sc_key build_key;

struct sc_key sc_key_of_bytes(const void *bytes, size_t size)
{
    XXH128_hash_t hash = XXH3_128bits(bytes, size);
    struct sc_key key;

    memcpy(key.bytes, &hash, sizeof(key.bytes));
    return key;
}

void sc_add_to_key(struct sc_key *key, struct sc_key piece)
{
    struct sc_key pair[2] = {*key, piece};

    *key = sc_key_of_bytes(pair, sizeof(pair));
}

/* Each piece is hashed alone, so no two lists of pieces can run together into the same bytes. */
static void add(struct sc_key *key, const void *bytes, size_t size)
{
    sc_add_to_key(key, sc_key_of_bytes(bytes, size));
}

static bool is_this_library(const struct dl_phdr_info *library)
{
    for (size_t i = 0; i < library->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &library->dlpi_phdr[i];

        if (segment->p_type == PT_LOAD &&
            (uintptr_t)&build_key - library->dlpi_addr - segment->p_vaddr < segment->p_memsz)
            return true;
    }
    return false;
}

static void add_build_ids(const char *notes, const ElfW(Phdr) * segment)
{
    size_t alignment = SC_MAX(segment->p_align, sizeof(ElfW(Word)));

    for (size_t offset = 0; offset + sizeof(ElfW(Nhdr)) <= segment->p_memsz;) {
        const ElfW(Nhdr) *note = (const void *)(notes + offset);
        size_t contents = sc_align_up(offset + sizeof(*note) + note->n_namesz, alignment);

        offset = sc_align_up(contents + note->n_descsz, alignment);
        if (note->n_type == NT_GNU_BUILD_ID && offset <= segment->p_memsz)
            add(&build_key, notes + contents, note->n_descsz);
    }
}

/* Tools such as patchelf move notes and headers, so only the dynamic linker knows where they are.
 */
static int read_notes(struct dl_phdr_info *library, size_t size, void *context)
{
    (void)size, (void)context;
    if (!is_this_library(library))
        return 0;
    for (size_t i = 0; i < library->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &library->dlpi_phdr[i];

        if (segment->p_type == PT_NOTE)
            add_build_ids((const char *)(library->dlpi_addr + segment->p_vaddr), segment);
    }
    return 1;
}

static void find_build_key(void)
{
    dl_iterate_phdr(read_notes, NULL);
}

/* The linker's hash of the whole library is one of its notes. */
struct sc_key sc_build_key(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, find_build_key);
    return build_key;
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
    struct sc_key key = sc_compiler_key(), module;

    if (source->is_identified)
        memcpy(module.bytes, source->identifier, sizeof(module.bytes));
    else
        module = sc_key_of_bytes(source->words, source->word_count * sizeof(*source->words));
    sc_add_to_key(&key, module);
    add(&key, source->entry_point, strlen(source->entry_point));
    add(&key, &source->options, sizeof(source->options));
    for (size_t i = 0; i < SC_COUNT(source->sets); i++)
        add(&key, source->sets[i].bindings,
            source->sets[i].binding_count * sizeof(struct sc_binding_layout));
    add(&key, source->mappings, source->mapping_count * sizeof(*source->mappings));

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
