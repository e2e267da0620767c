/*
 * The object is position-independent and has no writable data, so linking is to put its sections in
 * a row and fill in relative addresses. A call to the runtime goes to a stub that jumps through an
 * import.
 */
#include "shader_jit/link.h"

#include <elf.h>
#include <stdlib.h>
#include <string.h>

#include "shader_jit/binary.h"
#include "shader_jit/runtime.h"

/* jmp *displacement(%rip), and two traps as padding. */
struct __attribute__((packed)) stub {
    uint8_t jump[2];
    int32_t displacement;
    uint8_t padding[2];
};

struct linker {
    struct ir_program *ir;
    const uint8_t *object;
    const Elf64_Shdr *sections;
    uint32_t section_count;
    const Elf64_Sym *symbols;
    uint32_t symbol_count;
    const char *names;

    uint32_t *section_offsets, *symbol_offsets; /* In the image. */
    uint8_t *image;
    struct sc_binary_header header;
};

static bool is_import(const Elf64_Sym *symbol)
{
    return symbol->st_shndx == SHN_UNDEF && symbol->st_name;
}

static void lay_out(struct linker *linker)
{
    uint64_t size = 0;

    for (uint32_t i = 0; i < linker->section_count; i++) {
        const Elf64_Shdr *section = &linker->sections[i];

        if (section->sh_type == SHT_SYMTAB) {
            linker->symbols = (const Elf64_Sym *)(linker->object + section->sh_offset);
            linker->symbol_count = section->sh_size / sizeof(Elf64_Sym);
            linker->names =
                (const char *)linker->object + linker->sections[section->sh_link].sh_offset;
        } else if (section->sh_flags & SHF_ALLOC) {
            linker->section_offsets[i] = sc_align_up(size, SC_MAX(section->sh_addralign, 1));
            size = linker->section_offsets[i] + section->sh_size;
        }
    }
    for (uint32_t i = 0; i < linker->symbol_count; i++)
        linker->header.import_count += is_import(&linker->symbols[i]);
    linker->header.image_size =
        sc_align_up(size, sizeof(uint64_t)) +
        linker->header.import_count * (sizeof(struct stub) + sizeof(uint64_t));
}

static void place_symbols(struct linker *linker)
{
    uint32_t import = linker->header.image_size - linker->header.import_count * sizeof(uint64_t);
    uint32_t stub = import - linker->header.import_count * sizeof(struct stub);

    for (uint32_t i = 0; i < linker->symbol_count; i++) {
        const Elf64_Sym *symbol = &linker->symbols[i];
        const char *name = linker->names + symbol->st_name;
        uint64_t index;

        if (is_import(symbol)) {
            struct stub code = {
                {0xff, 0x25}, import - stub - offsetof(struct stub, padding), {0xcc, 0xcc}};

            if (!sc_runtime_find(name, &index))
                ir_fail(linker->ir, "its code calls %s, which the driver does not provide", name);
            memcpy(linker->image + stub, &code, sizeof(code));
            memcpy(linker->image + import, &index, sizeof(index));
            linker->symbol_offsets[i] = stub;
            stub += sizeof(code);
            import += sizeof(index);
        } else if (symbol->st_shndx < linker->section_count) {
            linker->symbol_offsets[i] =
                linker->section_offsets[symbol->st_shndx] + symbol->st_value;
            if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC && strcmp(name, SC_ENTRY_SYMBOL) == 0)
                linker->header.entry_offset = linker->symbol_offsets[i];
        }
    }
}

static void relocate(struct linker *linker, const Elf64_Shdr *section)
{
    const Elf64_Rela *entries = (const Elf64_Rela *)(linker->object + section->sh_offset);

    for (size_t i = 0; i < section->sh_size / sizeof(*entries); i++) {
        uint32_t type = ELF64_R_TYPE(entries[i].r_info);
        uint32_t place = linker->section_offsets[section->sh_info] + entries[i].r_offset;
        uint32_t distance =
            linker->symbol_offsets[ELF64_R_SYM(entries[i].r_info)] + entries[i].r_addend - place;

        if (type != R_X86_64_PC32 && type != R_X86_64_PLT32)
            ir_fail(linker->ir, "its code needs relocation %u, which the driver does not do", type);
        memcpy(linker->image + place, &distance, sizeof(distance));
    }
}

void sc_link(struct ir_program *ir, const uint8_t *object, struct sc_shader_binary *binary)
{
    const Elf64_Ehdr *file = (const Elf64_Ehdr *)object;
    struct linker linker = {
        .ir = ir,
        .object = object,
        .sections = (const Elf64_Shdr *)(object + file->e_shoff),
        .section_count = file->e_shnum,
        .section_offsets = IR_NEW(ir, uint32_t, file->e_shnum),
        .header.magic = SC_MACHINE_CODE_MAGIC,
    };

    lay_out(&linker);
    linker.image = IR_NEW(ir, uint8_t, linker.header.image_size);
    linker.symbol_offsets = IR_NEW(ir, uint32_t, linker.symbol_count);
    place_symbols(&linker);
    for (uint32_t i = 0; i < linker.section_count; i++) {
        const Elf64_Shdr *section = &linker.sections[i];

        if (section->sh_flags & SHF_ALLOC && section->sh_type != SHT_NOBITS)
            memcpy(linker.image + linker.section_offsets[i], object + section->sh_offset,
                   section->sh_size);
    }
    for (uint32_t i = 0; i < linker.section_count; i++) {
        const Elf64_Shdr *section = &linker.sections[i];

        if (section->sh_type == SHT_RELA && linker.sections[section->sh_info].sh_flags & SHF_ALLOC)
            relocate(&linker, section);
    }
    sc_make_binary(ir, &linker.header, linker.image, binary);
}
