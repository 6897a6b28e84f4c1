// Computes and draws with WebGPU on Dawn, and prints a digest of all that it read back. Not part of the test suite:
// docs/compatibility.md says how to run it. It finds the package `webgpu` from the current folder.
import { createHash } from 'node:crypto';
import { createRequire } from 'node:module';

const { create, globals } = await import(createRequire(`${process.cwd()}/`).resolve('webgpu'));
const { GPUBufferUsage: Buffer, GPUTextureUsage: Texture, GPUMapMode } = globals;
const SIDE = 512;
const COUNT = SIDE * SIDE;

const gpu = create(['backend=vulkan']);
const adapter = await gpu.requestAdapter();
const device = await adapter.requestDevice();
console.error(adapter.info.device);

const module = device.createShaderModule({
    code: `
        @group(0) @binding(0) var<storage, read_write> numbers: array<f32>;

        @compute @workgroup_size(64) fn square(@builtin(global_invocation_id) id: vec3u) {
            numbers[id.x] = numbers[id.x] * numbers[id.x] + cos(f32(id.x));
        }
        @vertex fn corner(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
            return vec4f(sin(f32(i) * 2), cos(f32(i) * 2), 0, 1);
        }
        @fragment fn shade(@builtin(position) place: vec4f) -> @location(0) vec4f {
            return fract(place / 100);
        }`,
});
const numbers = device.createBuffer({ size: COUNT * 4, usage: Buffer.STORAGE | Buffer.COPY_SRC | Buffer.COPY_DST });
const result = device.createBuffer({ size: COUNT * 4, usage: Buffer.MAP_READ | Buffer.COPY_DST });
const format = 'rgba8unorm';
const texture = device.createTexture({ size: [SIDE, SIDE], format, usage: Texture.RENDER_ATTACHMENT | Texture.COPY_SRC });
const squaring = device.createComputePipeline({ layout: 'auto', compute: { module } });
const drawing = device.createRenderPipeline({
    layout: 'auto', vertex: { module }, fragment: { module, targets: [{ format }] },
});

function compute(encoder, round) {
    const entries = [{ binding: 0, resource: { buffer: numbers } }];
    const pass = encoder.beginComputePass();

    device.queue.writeBuffer(numbers, 0, Float32Array.from({ length: COUNT }, (_, i) => Math.sin(i + round)));
    pass.setPipeline(squaring);
    pass.setBindGroup(0, device.createBindGroup({ layout: squaring.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(COUNT / 64);
    pass.end();
    encoder.copyBufferToBuffer(numbers, 0, result, 0, COUNT * 4);
}

function draw(encoder, round) {
    const target = { view: texture.createView(), loadOp: 'clear', storeOp: 'store', clearValue: [round / 3, 0, 0, 1] };
    const pass = encoder.beginRenderPass({ colorAttachments: [target] });

    pass.setPipeline(drawing);
    pass.draw(3);
    pass.end();
    encoder.copyTextureToBuffer({ texture }, { buffer: result, bytesPerRow: SIDE * 4 }, [SIDE, SIDE]);
}

const digest = createHash('sha256');
for (let round = 0; round < 3; round++) {
    for (const work of [compute, draw]) {
        const encoder = device.createCommandEncoder();
        work(encoder, round);
        device.queue.submit([encoder.finish()]);
        await result.mapAsync(GPUMapMode.READ);
        const bytes = new Uint8Array(result.getMappedRange());
        if (bytes.every((byte) => byte === 0))
            throw new Error(`${work.name} left nothing`);
        digest.update(bytes);
        result.unmap();
    }
}
console.log(digest.digest('hex'));
process.exit(0);
