"""The parts of the Vulkan registry, vk.xml, that the driver's tables are made from."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

T = TypeVar("T")


@dataclass(frozen=True)
class Requirement:
    """Something is provided by a core version or an extension, where `depends` also holds."""

    provider: str
    depends: str


@dataclass
class Member:
    name: str
    type: str
    declaration: str


@dataclass
class Structure:
    name: str
    structure_type: str
    extends: list[str]
    members: list[Member]
    providers: set[str] = field(default_factory=set)


@dataclass
class Command:
    name: str
    canonical_name: str
    result: str
    parameters: list[Member]
    requirements: list[Requirement]


@dataclass
class Extension:
    name: str
    is_device: bool
    revision: int
    guard: str
    depends: str
    promoted_to: str


def is_for_vulkan(element: Element, attribute: str = "api") -> bool:
    """The registry also describes Vulkan SC and disabled extensions."""
    return "vulkan" in element.get(attribute, "vulkan").split(",")


def is_core(provider: str) -> bool:
    return provider.startswith("VK_VERSION_")


def public_name(text: str) -> str:
    """The registry splits each core version into parts, which no driver has alone."""
    return re.sub(r"VK_(BASE|COMPUTE|GRAPHICS)_VERSION_", "VK_VERSION_", text)


def read_member(element: Element) -> Member:
    words = [element.text or ""]
    for child in element:
        words += [child.text or "" if child.tag != "comment" else "", child.tail or ""]
    declaration = " ".join("".join(words).split())
    return Member(element.findtext("name", ""), element.findtext("type", ""), declaration)


def fold(depends: str, leaf: Callable[[str], T], join: Callable[[T, str, T], T]) -> T:
    """Walks a dependency, in which "+" is and, "," is or, and both bind left to right."""
    tokens = re.findall(r"[\w:]+|[+,()]", depends)

    def operand() -> T:
        token = tokens.pop(0)
        if token != "(":
            return leaf(token)
        value = expression()
        tokens.pop(0)
        return value

    def expression() -> T:
        value = operand()
        while tokens and tokens[0] != ")":
            value = join(value, tokens.pop(0), operand())
        return value

    return expression()


def holds(depends: str, present: set[str]) -> bool:
    return not depends or fold(depends, present.__contains__,
                               lambda a, sign, b: (a and b) if sign == "+" else (a or b))


class Registry:
    def __init__(self, path: Path) -> None:
        self.root = ElementTree.parse(path).getroot()
        self.versions: list[str] = []
        self.extensions: dict[str, Extension] = {}
        self.requirements: dict[str, list[Requirement]] = defaultdict(list)
        self.added_enumerants: dict[str, list[str]] = defaultdict(list)
        self.required_features: list[tuple[Requirement, list[str]]] = []  # Any one of each list.
        self.read_providers()
        self.commands = self.read_commands()
        self.structures = self.read_structures()

    def read_providers(self) -> None:
        guards = {platform.attrib["name"]: platform.attrib["protect"]
                  for platform in self.root.iterfind("platforms/platform")}
        for version in filter(is_for_vulkan, self.root.iterfind("feature")):
            if version.attrib["name"] == public_name(version.attrib["name"]):
                self.versions.append(version.attrib["name"])
            self.read_requirements(version)
        for element in self.root.iterfind("extensions/extension"):
            if not is_for_vulkan(element, "supported"):
                continue
            revision = next(int(constant.attrib["value"]) for constant in element.iter("enum")
                            if constant.attrib["name"].endswith("_SPEC_VERSION")
                            and "value" in constant.attrib)
            name = element.attrib["name"]
            self.extensions[name] = Extension(
                name, element.get("type") == "device", revision,
                guards.get(element.get("platform", ""), ""),
                public_name(element.get("depends", "")), element.get("promotedto", ""))
            self.read_requirements(element)

    def read_requirements(self, provider: Element) -> None:
        for block in filter(is_for_vulkan, provider.iterfind("require")):
            requirement = Requirement(public_name(provider.attrib["name"]),
                                      public_name(block.get("depends", "")))
            for item in filter(is_for_vulkan, block):
                if item.tag in ("command", "type"):
                    self.requirements[item.attrib["name"]].append(requirement)
                elif item.tag == "feature":
                    self.required_features.append((requirement, item.attrib["name"].split(",")))
                elif "extends" in item.attrib and not {"alias", "protect"} & set(item.attrib):
                    self.added_enumerants[item.attrib["extends"]].append(item.attrib["name"])

    def read_commands(self) -> dict[str, Command]:
        elements = list(filter(is_for_vulkan, self.root.iterfind("commands/command")))
        definitions = {element.findtext("proto/name", ""): element for element in elements}
        commands = {}
        for element in elements:
            name = element.get("name") or element.findtext("proto/name", "")
            canonical_name = element.get("alias", name)
            if name in self.requirements:
                definition = definitions[canonical_name]
                parameters = filter(is_for_vulkan, definition.iterfind("param"))
                commands[name] = Command(name, canonical_name,
                                         definition.findtext("proto/type", ""),
                                         list(map(read_member, parameters)),
                                         self.requirements[name])
        return commands

    def read_structures(self) -> dict[str, Structure]:
        """Maps each name to its structure. An alias shares the object of its target."""
        elements = [element for element in self.root.iterfind("types/type[@category='struct']")
                    if element.attrib["name"] in self.requirements]
        structures: dict[str, Structure] = {}
        for element in sorted(elements, key=lambda element: "alias" in element.attrib):
            name = element.attrib["name"]
            if "alias" in element.attrib:
                structures[name] = structures[element.attrib["alias"]]
            else:
                members = list(filter(is_for_vulkan, element.iterfind("member")))
                structures[name] = Structure(
                    name, members[0].get("values", ""), element.get("structextends", "").split(","),
                    [member for member in map(read_member, members)
                     if member.name not in ("sType", "pNext")])
            structures[name].providers |= {
                requirement.provider for requirement in self.requirements[name]}
        return structures

    def guard(self, name: str) -> str:
        """The macro under which the headers declare a command or a type; empty if always."""
        return min("" if is_core(requirement.provider)
                   else self.extensions[requirement.provider].guard
                   for requirement in self.requirements[name])

    def structures_extending(self, base: str) -> list[Structure]:
        return [structure for name, structure in self.structures.items()
                if name == structure.name and base in structure.extends and not self.guard(name)]

    def enumerants(self, enumeration: str) -> list[str]:
        """One name for each value."""
        own = [element.attrib["name"]
               for element in self.root.iterfind(f"enums[@name='{enumeration}']/enum")
               if "alias" not in element.attrib]
        return list(dict.fromkeys(own + self.added_enumerants[enumeration]))

    def handle_types(self) -> dict[str, str]:
        """Maps a VkObjectType to the name of its handle."""
        known = set(self.enumerants("VkObjectType"))
        return {element.attrib["objtypeenum"]: element.findtext("name", "")
                for element in self.root.iterfind("types/type[@category='handle']")
                if element.get("objtypeenum") in known}
