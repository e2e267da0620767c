/* The limits that size the driver's arrays. The device reports these same numbers. */
#pragma once

#define SC_MAX_COMMAND_BUFFER_NESTING 64 /* How deep secondaries may call one another. */

#define SC_MAX_DESCRIPTOR_SETS 8
#define SC_MAX_PUSH_CONSTANT_BYTES 256
#define SC_MAX_PUSH_DESCRIPTORS 32

#define SC_MAX_WORKGROUP_INVOCATIONS 1024
#define SC_MAX_SHARED_BYTES 65536

#define SC_MAX_VERTEX_BINDINGS 32
#define SC_MAX_VERTEX_ATTRIBUTES 32
#define SC_MAX_LOCATIONS 32
#define SC_MAX_DISTANCES 8 /* Clip and cull distances, each and together. */
#define SC_MAX_PATCH_VERTICES 32
#define SC_MAX_TESSELLATION_LEVEL 64
#define SC_MAX_GEOMETRY_INVOCATIONS 32
#define SC_MAX_GEOMETRY_VERTICES 1024
#define SC_MAX_MESH_OUTPUTS 256           /* Vertices of a mesh workgroup, and primitives. */
#define SC_MAX_MESH_WORKGROUPS (1u << 22) /* Of a draw, or of one task workgroup. */
#define SC_MAX_TASK_PAYLOAD_BYTES 16384
#define SC_MAX_FEEDBACK_BUFFERS 4
#define SC_MAX_STREAMS 4
#define SC_MAX_VIEWPORTS 16
#define SC_MAX_VIEWS 16
#define SC_MAX_DISCARD_RECTANGLES 8
#define SC_MAX_STRIPES 32

#define SC_SUBPIXEL_BITS 8
#define SC_MAX_POINT_SIZE 256
#define SC_MAX_LINE_WIDTH 256
#define SC_MAX_COLOR_ATTACHMENTS 8
#define SC_MAX_SAMPLES 16
#define SC_SAMPLE_GRID_BITS 4   /* Samples lie on a grid with this many bits of fraction. */
#define SC_MAX_OVERESTIMATION 1 /* Pixels that an application may add around a primitive. */

#define SC_MAX_IMAGE_SIDE 16384
#define SC_MAX_MIP_LEVELS 15
#define SC_MAX_LAYERS 2048
#define SC_MAX_PLANES 3
