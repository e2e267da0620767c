"""What the driver advertises: the lists in icd/capabilities, checked against the registry."""

from pathlib import Path

from registry import Extension, Registry, Structure, holds, is_core


class CapabilityError(Exception):
    """A list names something that cannot be advertised."""


class Capabilities:
    def __init__(self, registry: Registry, folder: Path) -> None:
        self.registry = registry
        self.extensions: list[Extension] = []
        self.features: set[str] = set()
        self.every_feature = sorted({member.name
                                     for structure in self.every_feature_structure()
                                     for member in structure.members})
        for path in sorted(folder.glob("*.txt")):
            self.read_list(path)
        self.extensions.sort(key=lambda extension: extension.name)
        self.providers = set(registry.versions) | {each.name for each in self.extensions}
        for extension in self.extensions:
            if not holds(extension.depends, self.providers):
                raise CapabilityError(f"{extension.name} needs {extension.depends}")

    def read_list(self, path: Path) -> None:
        for number, line in enumerate(path.read_text().splitlines(), 1):
            for name in line.partition("#")[0].split():
                if name in self.registry.extensions:
                    if self.registry.extensions[name] not in self.extensions:
                        self.extensions.append(self.registry.extensions[name])
                elif name in self.every_feature:
                    self.features.add(name)
                else:
                    raise CapabilityError(
                        f"{path}:{number}: {name} is neither an extension nor a feature")

    def every_feature_structure(self) -> list[Structure]:
        return [self.registry.structures["VkPhysicalDeviceFeatures"],
                *self.registry.structures_extending("VkPhysicalDeviceFeatures2")]

    def advertised(self, structures: list[Structure]) -> list[Structure]:
        return [structure for structure in structures if structure.providers & self.providers]

    def feature_structures(self) -> list[Structure]:
        return self.advertised(self.every_feature_structure())

    def property_structures(self) -> list[Structure]:
        """Core structures come first."""
        structures = self.registry.structures_extending("VkPhysicalDeviceProperties2")
        return sorted(structures, key=lambda each: not any(map(is_core, each.providers)))
