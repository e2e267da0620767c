"""Writes the rules by which what depends on a hidden thing goes too. See icd/device/offer.h."""

import re

from capabilities import Capabilities
from registry import Requirement, fold, is_core

# What a feature needs, where only the specification's prose says so. Keys are patterns.
FEATURE_NEEDS = {
    "(multiviewGeometryShader|geometryStreams)": "geometryShader",
    "multiviewTessellationShader": "tessellationShader",
    "multiview.+Shader": "multiview",
    "sparseResidency.+": "sparseBinding",
    "robustBufferAccess(2|UpdateAfterBind)": "robustBufferAccess",
    "variablePointers": "variablePointersStorageBuffer",
    "vulkanMemoryModel.+": "vulkanMemoryModel",
    "inheritedConditionalRendering": "conditionalRendering",
    "nestedCommandBuffer.+": "nestedCommandBuffer",
    "workgroupMemoryExplicitLayout.+": "workgroupMemoryExplicitLayout",
    "shaderSubgroupRotateClustered": "shaderSubgroupRotate",
    "pageableDeviceLocalMemory": "memoryPriority",
    "shader(Buffer|Shared|Image)Int64Atomics": "shaderInt64",
    "shader(Buffer|Shared)Float64Atomic.+": "shaderFloat64",
}


def version_number(version: str) -> str:
    return version.replace("VK_VERSION", "VK_API_VERSION")


def member(name: str) -> str:
    """Of an extension, or of a feature with or without its structure."""
    if name.startswith("VK_"):
        return f"offer->extensions.{name.removeprefix('VK_')}"
    return f"offer->features.{name.rpartition(':')[2]}"


class Rules:
    def __init__(self, capabilities: Capabilities) -> None:
        self.capabilities = capabilities
        self.present = capabilities.providers | capabilities.features

    def is_present(self, name: str) -> bool:
        return name.rpartition(":")[2] in self.present

    def condition(self, depends: str) -> str:
        def leaf(name: str) -> str:
            if not self.is_present(name):
                return "false"
            return f"(offer->version >= {version_number(name)})" if is_core(name) else member(name)

        return fold(depends, leaf, lambda a, sign, b: f"({a} {'&' if sign == '+' else '|'} {b})")

    def any_of(self, names: set[str]) -> str:
        return self.condition(",".join(sorted(names)))

    def of_extensions(self) -> list[str]:
        return [f"{member(each.name)} &= {self.condition(each.depends)};"
                for each in self.capabilities.extensions if each.depends]

    def of_features(self) -> list[str]:
        lines = []
        for name in sorted(self.capabilities.features):
            providers = {provider for structure in self.capabilities.feature_structures()
                         if any(each.name == name for each in structure.members)
                         for provider in structure.providers}
            lines.append(f"{member(name)} &= {self.any_of(providers) if providers else 'false'};")
            lines += [f"{member(name)} &= {member(needed)};"
                      for pattern, needed in FEATURE_NEEDS.items() if re.fullmatch(pattern, name)]
        return lines

    def withdrawals(self, requirement: Requirement) -> list[str]:
        """The least that must go so that a feature is no longer required."""
        causes = list(filter(self.is_present, re.findall(r"[\w:]+", requirement.depends)))
        gone = [name for name in causes if "::" in name]
        if not is_core(requirement.provider):
            return [f"{member(name)} = false;" for name in gone or [requirement.provider]]
        gone += [name for name in causes if name.startswith("VK_") and not is_core(name)]
        if gone or requirement.provider == "VK_VERSION_1_0":
            return [f"{member(name)} = false;" for name in gone]
        versions = self.capabilities.registry.versions
        earlier = versions[versions.index(requirement.provider) - 1]
        return [f"offer->version = {version_number(earlier)};"]

    def of_required_features(self) -> list[str]:
        lines = []
        for requirement, features in self.capabilities.registry.required_features:
            if not self.is_present(requirement.provider) or not self.present & set(features):
                continue
            applies = requirement.provider + (requirement.depends and f"+({requirement.depends})")
            lines += [f"if ({self.condition(applies)} && !{self.any_of(set(features))}) {{",
                      *(f"    {line}" for line in self.withdrawals(requirement)), "}"]
        return lines

    def of_structures(self) -> list[str]:
        capabilities = self.capabilities
        return [f"case {each.structure_type}: return {self.any_of(each.providers)};"
                for each in capabilities.feature_structures()
                + capabilities.advertised(capabilities.property_structures())
                if each.structure_type]


def source(capabilities: Capabilities) -> list[str]:
    rules = Rules(capabilities)
    return ['#include "icd/device/offer.h"', "",
            "void sc_offer_withdraw_dependents(struct sc_offer *offer)", "{",
            *(f"    {line}" for line in rules.of_extensions() + rules.of_features()
              + rules.of_required_features()),
            "}", "",
            "bool sc_offer_has_structure(const struct sc_offer *offer, VkStructureType type)", "{",
            "    switch (type) {", *(f"    {line}" for line in rules.of_structures()),
            "    default: return true;", "    }", "}"]
