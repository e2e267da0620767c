"""Writes the prototypes of the entry points, and the table that finds one by name."""

from capabilities import Capabilities
from registry import Command, Registry, holds, is_core

# By the type of the first parameter.
LEVELS = {"VkInstance": "INSTANCE", "VkPhysicalDevice": "PHYSICAL_DEVICE", "VkDevice": "DEVICE",
          "VkQueue": "DEVICE", "VkCommandBuffer": "DEVICE"}


def function_name(command: Command) -> str:
    return "sc_" + command.canonical_name.removeprefix("vk")


def header(registry: Registry) -> list[str]:
    lines = ["#pragma once", "", "#include <vulkan/vulkan.h>", ""]
    for name, command in registry.commands.items():
        if name != command.canonical_name:
            continue
        # Without parameter names, a definition is free to choose its own.
        parameters = ", ".join(
            "".join(parameter.declaration.rsplit(parameter.name, 1)).strip()
            for parameter in command.parameters)
        prototype = (f"VKAPI_ATTR {command.result} VKAPI_CALL "
                     f"{function_name(command)}({parameters});")
        guard = registry.guard(name)
        lines += [f"#ifdef {guard}", prototype, "#endif"] if guard else [prototype]
    lines.append("")
    lines += [f"#define SC_TYPE_OF_{name} {structure.structure_type}"
              for name, structure in registry.structures.items() if structure.structure_type]
    return lines


def condition(providers: list[str]) -> str:
    """The members of an sc_entry_point that say when it may be handed out."""
    versions = [provider.replace("VK_VERSION", "VK_API_VERSION")
                for provider in providers if is_core(provider)]
    extensions = [f"SC_EXTENSION({provider.removeprefix('VK_')})"
                  for provider in providers if not is_core(provider)]
    return f"{min(versions, default='0')}, {{{', '.join(extensions) or '0'}}}"


def table(capabilities: Capabilities) -> list[str]:
    functions, rows = set(), []
    for name, command in sorted(capabilities.registry.commands.items()):
        providers = sorted({each.provider for each in command.requirements
                            if each.provider in capabilities.providers
                            and holds(each.depends, capabilities.providers)})
        if providers:
            level = LEVELS.get(command.parameters[0].type, "GLOBAL")
            functions.add(function_name(command))
            rows.append(f'    {{"{name}", {function_name(command)}, SC_LEVEL_{level}, '
                        f"{condition(providers)}}},")
    return ['#include "icd/dispatch.h"', "",
            "/* Weak, so that defining a function is all it takes to put it in the table. */",
            *(f'__attribute__((weak, visibility("hidden"))) void {function}(void);'
              for function in sorted(functions)),
            "", "const struct sc_entry_point sc_entry_points[] = {", *rows, "};",
            f"const size_t sc_entry_point_count = {len(rows)};"]
