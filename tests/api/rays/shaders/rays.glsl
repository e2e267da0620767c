// The layouts of struct ray and struct hit in tracing.c.
struct Ray { vec3 origin; uint flags; vec3 direction; uint mask; };
struct Hit { float t; int instance, primitive, candidates; };

layout(binding = 0) uniform accelerationStructureEXT scene;
layout(binding = 1) readonly buffer Rays { Ray rays[]; };
layout(binding = 2) buffer Hits { Hit hits[]; };

// Candidates whose primitive index is a multiple of this are refused.
layout(push_constant) uniform Rules { int refused; };

const float FAR = 100.0;
