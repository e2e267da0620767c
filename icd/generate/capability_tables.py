"""Writes the structs and tables of extensions, features and properties."""

from capabilities import Capabilities, CapabilityError
from registry import Member, Structure

# Members that VkPhysicalDeviceVulkan11Properties renamed.
RENAMED_PROPERTIES = {
    "supportedStages": "subgroupSupportedStages",
    "supportedOperations": "subgroupSupportedOperations",
    "quadOperationsInAllStages": "subgroupQuadOperationsInAllStages",
}


def property_name(structure: Structure, member: Member) -> str:
    if structure.name == "VkPhysicalDeviceSubgroupProperties":
        return RENAMED_PROPERTIES.get(member.name, member.name)
    return member.name


def stored_type(member: Member) -> str:
    """The driver runs on 64-bit systems only, where these two are the same."""
    return "VkDeviceSize" if member.type == "size_t" else member.type


def property_members(capabilities: Capabilities) -> dict[str, Member]:
    """The first structure to use a name decides its type."""
    members: dict[str, Member] = {}
    for structure in capabilities.property_structures():
        for member in structure.members:
            if property_name(structure, member) == member.name:
                members.setdefault(member.name, member)
    return members


def header(capabilities: Capabilities) -> list[str]:
    return [
        "#pragma once", "", "#include <stdbool.h>", "#include <vulkan/vulkan_core.h>", "",
        "struct sc_extensions {",
        *(f"    bool {name.removeprefix('VK_')};" for name in capabilities.registry.extensions),
        "};", "", "struct sc_features {",
        *(f"    bool {name};" for name in capabilities.every_feature),
        "};", "", "struct sc_properties {",
        *(f"    {member.declaration};" for member in property_members(capabilities).values()),
        "};",
    ]


def extension_table(capabilities: Capabilities) -> list[str]:
    return [
        "const struct sc_extension sc_extension_table[] = {",
        *(f'    {{"{each.name}", {each.revision}, {str(each.is_device).lower()}, '
          f"offsetof(struct sc_extensions, {each.name.removeprefix('VK_')})}},"
          for each in capabilities.extensions),
        "};", f"const size_t sc_extension_count = {len(capabilities.extensions)};",
    ]


def feature_table(capabilities: Capabilities) -> list[str]:
    rows = []
    for structure in capabilities.feature_structures():
        for member in structure.members:
            if structure.structure_type:
                place = f"{structure.structure_type}, offsetof({structure.name}, {member.name})"
            else:
                place = ("VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, "
                         f"offsetof(VkPhysicalDeviceFeatures2, features.{member.name})")
            rows.append(f'    {{"{member.name}", {place}, '
                        f"offsetof(struct sc_features, {member.name}), "
                        f"{str(member.name in capabilities.features).lower()}}},")
    return ["const struct sc_feature sc_feature_table[] = {", *rows, "};",
            f"const size_t sc_feature_count = {len(rows)};"]


def property_table(capabilities: Capabilities) -> list[str]:
    members, rows = property_members(capabilities), []
    for structure in capabilities.advertised(capabilities.property_structures()):
        pointers = [member.name for member in structure.members if "*" in member.declaration]
        for member in structure.members:
            # An array and its count are the application's, and are filled by hand.
            if any(member.name == pointer
                   or member.name.lower() == pointer[1:-1].lower() + "count"
                   for pointer in pointers):
                continue
            name = property_name(structure, member)
            if stored_type(members[name]) != stored_type(member):
                raise CapabilityError(f"{structure.name} gives {name} another type")
            rows.append(f"    {{{structure.structure_type}, offsetof({structure.name}, "
                        f"{member.name}), offsetof(struct sc_properties, {name}), "
                        f"sizeof((({structure.name} *)0)->{member.name})}},")
    return ["const struct sc_property sc_property_table[] = {", *rows, "};",
            f"const size_t sc_property_count = {len(rows)};"]


def source(capabilities: Capabilities) -> list[str]:
    return ['#include "icd/device/capabilities.h"', "", *extension_table(capabilities), "",
            *feature_table(capabilities), "", *property_table(capabilities)]
