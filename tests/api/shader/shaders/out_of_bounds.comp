#version 450
#extension GL_EXT_buffer_reference : require

// Each kind of access is in bounds for the first five invocations only.
layout(local_size_x = 8) in;
layout(constant_id = 0) const int kind = 0;
layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint words[]; };
layout(binding = 0) buffer Output { uint results[]; };
layout(binding = 1) buffer Input { uint values[]; } inputs[1];
layout(push_constant) uniform Parameters { Words address; };

shared uint cells[5];

void main()
{
    uint i = gl_GlobalInvocationID.x, far = i < 5 ? i : i << 20;

    if (kind == 0) {
        results[i] = inputs[0].values[far] + 1;
    } else if (kind == 1) {
        cells[far] = 10 + i;
        results[i] = i < 5 ? cells[i] + 1 : 1;
    } else if (kind == 2) {
        results[i] = address.words[far] + 1;
    } else {
        results[i] = i < 5 ? 11 + i : 1;
        atomicAdd(inputs[i / 5].values[0], 1);
    }
}
