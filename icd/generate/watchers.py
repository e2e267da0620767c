"""Writes the watcher of each vkCmd*, from what the registry says of it. See icd/check/watch.h."""

import re
from xml.etree.ElementTree import Element

from capabilities import Capabilities, CapabilityError
from entry_points import function_name
from registry import Command, Registry, holds, is_for_vulkan

QUEUES = {"VK_QUEUE_GRAPHICS_BIT", "VK_QUEUE_COMPUTE_BIT", "VK_QUEUE_TRANSFER_BIT"}
SCOPES = {"both": "SC_ANYWHERE", "inside": "SC_INSIDE_RENDERING", "outside": "SC_OUTSIDE_RENDERING"}

# A command buffer needs the first two only while it records, and links to its secondaries itself.
NOT_USED = {"VkPipelineLayout", "VkDescriptorUpdateTemplate", "VkCommandBuffer"}

# These have a function sc_watch_<Name> for what the registry can't say.
HOOKED = {"vkCmdExecuteCommands", "vkCmdBeginRenderPass", "vkCmdBeginRenderPass2",
          "vkCmdBeginRendering", "vkCmdPushDescriptorSet", "vkCmdPushDescriptorSet2",
          "vkCmdPushDescriptorSetWithTemplate", "vkCmdPushDescriptorSetWithTemplate2"}

# Always valid or null, though the registry leaves their rules to the prose.
ALWAYS_READABLE = {"pCounterBuffers"}
SOMETIMES_IGNORED = {"resolveImageView"}

# What each command that the registry calls an action does. The first pattern that matches holds.
ACTIONS = {
    "Draw.*Indexed": "SC_DRAWS_INDEXED",
    "Draw": "SC_DRAWS",
    "Dispatch": "SC_DISPATCHES",
    "TraceRays": "SC_TRACES",
    "ExecuteGenerated": "SC_GENERATES",
    "Begin|End|Next|Blit|Build|Clear|Copy|Fill|Update|Resolve|Reset|Write|Preprocess|Insert":
        "SC_NO_SHADERS",
}


def action_of(name: str, tasks: list[str]) -> str:
    """A new action must be listed, so that none is taken to run no shaders by mistake."""
    for pattern, action in ACTIONS.items():
        if re.match(f"vkCmd({pattern})", name):
            return action
    if "action" in tasks:
        raise CapabilityError(f"watchers.py does not say whether {name} runs shaders")
    return "SC_NO_SHADERS"


class Watchers:
    def __init__(self, registry: Registry) -> None:
        self.handles = set(registry.handle_types().values()) - NOT_USED
        self.structures = {element.attrib["name"]: element for element
                           in registry.root.iterfind("types/type[@category='struct']")}
        self.definitions = {element.findtext("proto/name", ""): element for element
                            in filter(is_for_vulkan, registry.root.iterfind("commands/command"))}

    def uses_of_value(self, type_name: str, value: str, depth: int) -> list[str]:
        if type_name in self.handles:
            return [f"sc_watch_use(&watch, {value});"]
        members = self.structures[type_name].iterfind("member") \
            if type_name in self.structures else []
        return [line for member in members for line in self.uses(member, f"{value}.", depth)]

    def uses(self, element: Element, owner: str = "", depth: int = 0) -> list[str]:
        """Statements that name each object in a parameter, or in a member of `owner`."""
        name, type_name = element.findtext("name", ""), element.findtext("type", "")
        if not is_for_vulkan(element) or name in SOMETIMES_IGNORED or \
                (element.get("noautovalidity") and name not in ALWAYS_READABLE):
            return []
        value = owner + name
        if "*" not in "".join(element.itertext()).partition(name)[0]:
            return self.uses_of_value(type_name, value, depth)
        count = owner + element.attrib["len"] if "len" in element.attrib else "1"
        index = f"i{depth}"
        body = self.uses_of_value(type_name, f"{value}[{index}]", depth + 1)
        return body and [f"for (uint32_t {index} = 0; {value} && {index} < {count}; {index}++) {{",
                         *(f"    {line}" for line in body), "}"]

    def rules(self, name: str) -> str:
        facts = self.definitions[name].attrib
        queues = [queue for queue in facts["queues"].split(",") if queue in QUEUES]
        action = action_of(name, facts["tasks"].split(","))
        primary_only = "true" if facts["cmdbufferlevel"] == "primary" else "false"
        return (f'{{"{name}", {" | ".join(queues)}, {primary_only}, '
                f'{SCOPES[facts["renderpass"]]}, {action}}}')

    def watcher(self, command: Command) -> list[str]:
        short_name = command.name.removeprefix("vk")
        names = [parameter.name for parameter in command.parameters]
        declarations = ", ".join(parameter.declaration for parameter in command.parameters)
        body = [f"static const struct sc_command_rules rules = {self.rules(command.name)};",
                "struct sc_watch watch;",
                f"if (!sc_watch_enter(&watch, {names[0]}, &rules))", "    return;"]
        for parameter in self.definitions[command.name].iterfind("param"):
            body += self.uses(parameter)
        if command.name in HOOKED:
            body.append(f"sc_watch_{short_name}({', '.join(['&watch', *names[1:]])});")
        body += ["if (!watch.refused)", f"    {function_name(command)}({', '.join(names)});",
                 "sc_watch_leave(&watch);"]
        return ["", f"static VKAPI_ATTR void VKAPI_CALL watch_{short_name}({declarations})", "{",
                *(f"    {line}" for line in body), "}"]


def source(capabilities: Capabilities) -> list[str]:
    registry = capabilities.registry
    names = sorted({command.canonical_name for name, command in registry.commands.items()
                    if name.startswith("vkCmd") and any(
                        each.provider in capabilities.providers
                        and holds(each.depends, capabilities.providers)
                        for each in command.requirements)})
    watchers = Watchers(registry)
    return ['#include "icd/check/watch.h"',
            *(line for name in names for line in watchers.watcher(registry.commands[name])),
            "", "const struct sc_stand_in sc_command_watchers[] = {",
            *(f"    SC_STAND_IN(watch, {name.removeprefix('vk')})," for name in names),
            "    {0},", "};"]
