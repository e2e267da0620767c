"""Writes the functions that give the name of an enumerant, for messages and dumps."""

import re

from registry import Registry

ENUMERATIONS = [
    "VkAttachmentLoadOp", "VkAttachmentStoreOp", "VkBlendFactor", "VkBlendOp", "VkCompareOp",
    "VkDescriptorType", "VkDynamicState", "VkFilter", "VkFormat", "VkImageLayout", "VkIndexType",
    "VkPipelineBindPoint", "VkPrimitiveTopology", "VkQueryType", "VkResult",
]


def signatures(registry: Registry) -> dict[str, dict[str, str]]:
    """Maps the signature of each function to the text that it gives for each enumerant."""
    functions = {"const char *sc_handle_type_name(VkObjectType value)": registry.handle_types()}
    for enumeration in ENUMERATIONS:
        words = re.sub("(?<=.)([A-Z])", r"_\1", enumeration).lower()
        functions[f"const char *sc_{words}_name({enumeration} value)"] = {
            name: name for name in registry.enumerants(enumeration)}
    return functions


def header(registry: Registry) -> list[str]:
    return ["#pragma once", "", "#include <vulkan/vulkan_core.h>", "",
            *(f"{signature};" for signature in signatures(registry))]


def source(registry: Registry) -> list[str]:
    lines = ['#include "generated/enum_names.h"']
    for signature, names in signatures(registry).items():
        lines += ["", signature, "{", "    switch (value) {",
                  *(f'    case {value}: return "{name}";' for value, name in names.items()),
                  '    default: return "(unknown)";', "    }", "}"]
    return lines
