// A compute job and a render job through Dawn or Deno, each checked against plain arithmetic.
import assert from 'node:assert/strict';

if (!globalThis.Deno) {
  const {create, globals} = await import('webgpu');
  Object.assign(globalThis, globals);
  globalThis.dawn = create(['backend=vulkan']); // Dawn shuts down if this is collected.
}
const adapter = await (globalThis.dawn ?? navigator.gpu).requestAdapter();
const device = await adapter.requestDevice();

async function read(size, record) {
  const buffer = device.createBuffer({size, usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ});
  const encoder = device.createCommandEncoder();
  record(encoder, buffer);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  return buffer.getMappedRange().slice(0);
}

async function countCollatzSteps(count) {
  const module = device.createShaderModule({code: `
    @group(0) @binding(0) var<storage, read_write> steps: array<u32>;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      for (var n = id.x + 1; n != 1; n = select(n / 2, 3 * n + 1, n % 2 == 1)) { steps[id.x]++; }
    }`});
  const pipeline = device.createComputePipeline({layout: 'auto', compute: {module}});
  const buffer = device.createBuffer({size: count * 4, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC});
  const steps = new Uint32Array(await read(count * 4, (encoder, result) => {
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({
      layout: pipeline.getBindGroupLayout(0), entries: [{binding: 0, resource: {buffer}}]}));
    pass.dispatchWorkgroups(count / 64);
    pass.end();
    encoder.copyBufferToBuffer(buffer, 0, result, 0, count * 4);
  }));

  const expected = n => n === 1 ? 0 : 1 + expected(n % 2 ? 3 * n + 1 : n / 2);
  steps.forEach((value, i) => assert.equal(value, expected(i + 1)));
}

async function drawTopLeftHalf(side) {
  const module = device.createShaderModule({code: `
    @vertex fn place(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
      return vec4f(f32(i & 1) * 2 - 1, 1 - f32(i >> 1) * 2, 0, 1);
    }
    @fragment fn paint(@builtin(position) p: vec4f) -> @location(0) vec4f {
      return vec4f(floor(p.xy) / 255, 1, 1);
    }`});
  const format = 'rgba8unorm';
  const pipeline = device.createRenderPipeline({
    layout: 'auto', vertex: {module}, fragment: {module, targets: [{format}]}});
  const texture = device.createTexture({
    size: [side, side], format, usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC});
  const pixels = new Uint32Array(await read(side * side * 4, (encoder, buffer) => {
    const pass = encoder.beginRenderPass({
      colorAttachments: [{view: texture.createView(), loadOp: 'clear', storeOp: 'store'}]});
    pass.setPipeline(pipeline);
    pass.draw(3);
    pass.end();
    encoder.copyTextureToBuffer({texture}, {buffer, bytesPerRow: side * 4}, [side, side]);
  }));

  pixels.forEach((pixel, i) => {
    const x = i % side, y = Math.floor(i / side);
    assert.equal(pixel, x + y < side - 1 ? 0xffff0000 + y * 256 + x : 0, `at ${x}, ${y}`);
  });
}

await countCollatzSteps(4096);
await drawTopLeftHalf(64);
console.log(`4,096 computed values and 4,096 pixels are right on ${globalThis.Deno ? adapter.info.description : adapter.info.device}`);
process.exit(0);
