"""A compute job and a render job through wgpu-py, each checked against plain arithmetic."""

import importlib
import sys
from typing import Any

wgpu = importlib.import_module("wgpu")

COUNT = 4096
SIDE = 64

SQUARES = """
@group(0) @binding(0) var<storage, read_write> squares: array<u32>;
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
    for (var odd = 1u; odd < 2u * id.x; odd += 2u) { squares[id.x] += odd; }
}"""

TOP_LEFT_HALF = """
@vertex fn place(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
    return vec4f(f32(i & 1u) * 2.0 - 1.0, 1.0 - f32(i >> 1u) * 2.0, 0.0, 1.0);
}
@fragment fn paint(@builtin(position) p: vec4f) -> @location(0) vec4f {
    return vec4f(floor(p.xy) / 255.0, 1.0, 1.0);
}"""


def compute(device: Any) -> list[int]:
    pipeline = device.create_compute_pipeline(
        layout="auto", compute={"module": device.create_shader_module(code=SQUARES)})
    buffer = device.create_buffer(size=COUNT * 4, usage="STORAGE|COPY_SRC")
    encoder = device.create_command_encoder()
    work = encoder.begin_compute_pass()
    work.set_pipeline(pipeline)
    work.set_bind_group(0, device.create_bind_group(
        layout=pipeline.get_bind_group_layout(0),
        entries=[{"binding": 0, "resource": {"buffer": buffer}}]))
    work.dispatch_workgroups(COUNT // 64)
    work.end()
    device.queue.submit([encoder.finish()])
    return list(device.queue.read_buffer(buffer).cast("I"))


def render(device: Any) -> list[int]:
    module, size = device.create_shader_module(code=TOP_LEFT_HALF), (SIDE, SIDE, 1)
    pipeline = device.create_render_pipeline(
        layout="auto", vertex={"module": module},
        fragment={"module": module, "targets": [{"format": "rgba8unorm"}]})
    texture = device.create_texture(size=size, format="rgba8unorm",
                                    usage="RENDER_ATTACHMENT|COPY_SRC")
    encoder = device.create_command_encoder()
    work = encoder.begin_render_pass(color_attachments=[{
        "view": texture.create_view(), "clear_value": (0, 0, 0, 0), "load_op": "clear",
        "store_op": "store"}])
    work.set_pipeline(pipeline)
    work.draw(3)
    work.end()
    device.queue.submit([encoder.finish()])
    return list(device.queue.read_texture({"texture": texture}, {"bytes_per_row": SIDE * 4},
                                          size).cast("I"))


def main() -> None:
    adapter = wgpu.gpu.request_adapter_sync()
    device = adapter.request_device_sync()
    if compute(device) != [i * i for i in range(COUNT)]:
        sys.exit("the computed values are wrong")
    if render(device) != [0xffff0000 + y * 256 + x if x + y < SIDE - 1 else 0
                          for y in range(SIDE) for x in range(SIDE)]:
        sys.exit("the pixels are wrong")
    print(f"{COUNT:,} computed values and {SIDE * SIDE:,} pixels are right on "
          f"{adapter.info['device']}, with {len(adapter.features)} features")


if __name__ == "__main__":
    main()
