"""Writes the requirements of a Vulkan profile as C, for the macros of roadmap.c.

Usage: profile_to_c.py VK_XML PROFILES_JSON PROFILE OUTPUT
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree


class Structures:
    """What the registry says about structures: their sType, and how each limit compares."""

    def __init__(self, path: str) -> None:
        types = ElementTree.parse(path).findall("types/type[@category='struct']")
        self.by_name = {element.attrib["name"]: element for element in types}

    def member(self, structure: str, name: str) -> ElementTree.Element:
        element = self.by_name[structure]
        element = self.by_name[element.get("alias", structure)]
        return next(each for each in element.findall("member") if each.findtext("name") == name)

    def declare(self, structure: str, query: str) -> str:
        if structure in ("VkPhysicalDeviceFeatures", "VkPhysicalDeviceProperties"):
            return f"{structure} it = {query}(NULL);"
        s_type = self.member(structure, "sType").attrib["values"]
        return f"{structure} it = {{{s_type}}};\n{query}(&it);"

    def needs(self, structure: str, values: dict[str, Any], path: str = "it") -> Iterator[str]:
        for name, value in values.items():
            member = self.member(structure, name)
            place = f"{path}.{name}"
            if isinstance(value, dict):
                yield from self.needs(member.findtext("type", ""), value, place)
            else:
                kinds = member.get("limittype", "").split(",")
                yield f'NEED("{name}", {condition(place, value, kinds)});'


def condition(place: str, value: Any, kinds: list[str]) -> str:
    if isinstance(value, bool):
        return f"{place} == {int(value)}"
    if "bitmask" in kinds:
        return " && ".join(f"({place} & {bit})" for bit in value)
    if "range" in kinds:
        return f"{place}[0] <= {value[0]} && {place}[1] >= {value[1]}"
    if isinstance(value, list):
        return " && ".join(condition(f"{place}[{i}]", each, kinds) for i, each in enumerate(value))
    if "min" in kinds:
        return f"{place} <= {value}"
    if "max" in kinds or "bits" in kinds:
        return f"{place} >= {value}"
    raise ValueError(f"{place} has a kind of limit that is not known here: {kinds}")


def capability_lines(structures: Structures, capability: dict[str, Any]) -> Iterator[str]:
    unknown = set(capability) - {"extensions", "features", "properties"}
    if unknown:
        raise ValueError(f"a capability asks for what is not checked here: {unknown}")
    for name, version in capability.get("extensions", {}).items():
        yield f'NEED("{name}", extension_version("{name}") >= {version});'
    for query in ("features", "properties"):
        for structure, values in capability.get(query, {}).items():
            yield "{\n" + structures.declare(structure, f"get_{query}")
            yield from structures.needs(structure, values)
            yield "}"


def profile_lines(structures: Structures, document: dict[str, Any], name: str) -> Iterator[str]:
    profile = document["profiles"][name]
    version = profile["api-version"].replace(".", ", ")
    yield f'NEED("version", get_properties(NULL).apiVersion >= VK_MAKE_API_VERSION(0, {version}));'
    for parent in profile.get("profiles", []):
        yield from profile_lines(structures, document, parent)
    for entry in profile["capabilities"]:
        # A list asks for any one of its capabilities. The device is held to them all.
        for each in entry if isinstance(entry, list) else [entry]:
            yield from capability_lines(structures, document["capabilities"][each])


def main() -> None:
    registry, profiles, name, output = sys.argv[1:]
    lines = profile_lines(Structures(registry), json.loads(Path(profiles).read_text()), name)
    Path(output).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
