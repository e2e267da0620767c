"""Writes docs/features.md."""

from capabilities import Capabilities
from registry import Structure, is_core

INTRODUCTION = """\
# Features and extensions

The build generates this page from the lists in `icd/capabilities`, which also make the driver's
own tables. After changing a list, build the target `feature_page`. Limits are in
`icd/device/properties.c`, and `vulkaninfo` prints them."""

CORE_STRUCTURES = {
    "1.0": "VkPhysicalDeviceFeatures",
    **{f"1.{minor}": f"VkPhysicalDeviceVulkan1{minor}Features" for minor in range(1, 5)},
}


def missing_features(capabilities: Capabilities, structures: list[Structure]) -> str:
    return ", ".join(f"`{member.name}`" for structure in structures for member in structure.members
                     if member.name not in capabilities.features)


def core_section(capabilities: Capabilities) -> list[str]:
    lines = ["## Core features", "", "Every feature of Vulkan 1.4 is supported except these.", "",
             "| version | supported | not supported |", "| --- | --- | --- |"]
    for version, name in CORE_STRUCTURES.items():
        structure = capabilities.registry.structures[name]
        count = sum(member.name in capabilities.features for member in structure.members)
        lines.append(f"| {version} | {count} of {len(structure.members)} | "
                     f"{missing_features(capabilities, [structure])} |")
    return lines


def extension_section(capabilities: Capabilities, of_device: bool) -> list[str]:
    extensions = [each for each in capabilities.extensions if each.is_device == of_device]
    lines = [f"## {len(extensions)} {'device' if of_device else 'instance'} extensions", "",
             "| extension | in core | features not supported |", "| --- | --- | --- |"]
    for extension in extensions:
        structures = [structure for structure in capabilities.feature_structures()
                      if extension.name in structure.providers]
        version = (extension.promoted_to.removeprefix("VK_VERSION_").replace("_", ".")
                   if is_core(extension.promoted_to) else "")
        lines.append(f"| `{extension.name}` | {version} | "
                     f"{missing_features(capabilities, structures)} |")
    return lines


def page(capabilities: Capabilities) -> list[str]:
    return [INTRODUCTION, "", *core_section(capabilities), "",
            *extension_section(capabilities, False), "", *extension_section(capabilities, True)]
