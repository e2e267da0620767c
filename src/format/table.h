/*
 * The format table: a row adds a format. It is a header so that a hot loop can be built for one
 * format, with sc_format_constant. Everything else calls sc_format_get.
 */
#pragma once

#include "format/format.h"

/* Formats of extensions have large numbers. Their runs follow the core formats in the table. */
enum {
    SC_ROWS_YCBCR = VK_FORMAT_ASTC_12x12_SRGB_BLOCK + 1,
    SC_ROWS_2PLANE_444 =
        SC_ROWS_YCBCR + VK_FORMAT_G16_B16_R16_3PLANE_444_UNORM - VK_FORMAT_G8B8G8R8_422_UNORM + 1,
    SC_ROWS_4444 = SC_ROWS_2PLANE_444 + 4,
    SC_ROWS_MAINTENANCE_5 = SC_ROWS_4444 + 2,
    SC_FORMAT_ROWS = SC_ROWS_MAINTENANCE_5 + 2,
};

/* The row of `format` if it is in the run from `first`, which fills [row, end); otherwise 0. */
#define SC_ROW_IN_RUN(format, first, row, end) \
    ((uint32_t)(format) - (first) < (end) - (row) ? (uint32_t)(format) - (first) + (row) : 0)

#define SC_ROW_OF(format)                                                                          \
    (SC_ROW_IN_RUN(format, VK_FORMAT_UNDEFINED, 0, SC_ROWS_YCBCR) +                                \
     SC_ROW_IN_RUN(format, VK_FORMAT_G8B8G8R8_422_UNORM, SC_ROWS_YCBCR, SC_ROWS_2PLANE_444) +      \
     SC_ROW_IN_RUN(format, VK_FORMAT_G8_B8R8_2PLANE_444_UNORM, SC_ROWS_2PLANE_444, SC_ROWS_4444) + \
     SC_ROW_IN_RUN(format, VK_FORMAT_A4R4G4B4_UNORM_PACK16, SC_ROWS_4444, SC_ROWS_MAINTENANCE_5) + \
     SC_ROW_IN_RUN(format, VK_FORMAT_A1B5G5R5_UNORM_PACK16, SC_ROWS_MAINTENANCE_5,                 \
                   SC_FORMAT_ROWS))

#define SC_ROW(id, kind, bytes, width, height, ...)          \
    [SC_ROW_OF(VK_FORMAT_##id)] = {.format = VK_FORMAT_##id, \
                                   .name = #id,              \
                                   .numeric = SC_##kind,     \
                                   .block_bytes = bytes,     \
                                   .block_width = width,     \
                                   .block_height = height,   \
                                   __VA_ARGS__}

#define SC_COLOR_ROW(id, kind, bytes, width, height, ...)                                          \
    SC_ROW(id, kind, bytes, width, height, .aspects = VK_IMAGE_ASPECT_COLOR_BIT, .plane_count = 1, \
           .planes = {VK_FORMAT_##id}, __VA_ARGS__)

/* The last arguments of these are the channels: {shift, bits} of red, green, blue and alpha. */
#define SC_PACKED(id, kind, bytes, ...) \
    SC_COLOR_ROW(id, kind, bytes, 1, 1, .channels = {__VA_ARGS__})

#define SC_FAMILY_FIXED(stem, pack, ...)                       \
    SC_PACKED(stem##_UNORM##pack, UNORM, __VA_ARGS__),         \
        SC_PACKED(stem##_SNORM##pack, SNORM, __VA_ARGS__),     \
        SC_PACKED(stem##_USCALED##pack, USCALED, __VA_ARGS__), \
        SC_PACKED(stem##_SSCALED##pack, SSCALED, __VA_ARGS__), \
        SC_PACKED(stem##_UINT##pack, UINT, __VA_ARGS__),       \
        SC_PACKED(stem##_SINT##pack, SINT, __VA_ARGS__)

#define SC_FAMILY_8(stem, pack, ...) \
    SC_FAMILY_FIXED(stem, pack, __VA_ARGS__), SC_PACKED(stem##_SRGB##pack, SRGB, __VA_ARGS__)

#define SC_FAMILY_16(stem, ...) \
    SC_FAMILY_FIXED(stem, , __VA_ARGS__), SC_PACKED(stem##_SFLOAT, SFLOAT, __VA_ARGS__)

#define SC_FAMILY_WIDE(stem, ...)                                                         \
    SC_PACKED(stem##_UINT, UINT, __VA_ARGS__), SC_PACKED(stem##_SINT, SINT, __VA_ARGS__), \
        SC_PACKED(stem##_SFLOAT, SFLOAT, __VA_ARGS__)

#define SC_BLOCKS(stem, scheme, kind, texels, bytes, width, height, ...)               \
    SC_COLOR_ROW(stem##_BLOCK, kind, bytes, width, height, .compression = SC_##scheme, \
                 .decoded = VK_FORMAT_##texels, .channels = {__VA_ARGS__})

#define SC_COLOR_BLOCKS(stem, scheme, ...)                               \
    SC_BLOCKS(stem##_UNORM, scheme, UNORM, R8G8B8A8_UNORM, __VA_ARGS__), \
        SC_BLOCKS(stem##_SRGB, scheme, SRGB, R8G8B8A8_SRGB, __VA_ARGS__)

/* Without sRGB, ASTC decodes to more than 8 bits. */
#define SC_ASTC_BLOCKS(width, height)                                                           \
    SC_BLOCKS(ASTC_##width##x##height##_UNORM, ASTC, UNORM, R16G16B16A16_SFLOAT, 16, width,     \
              height, {0, 8}, {0, 8}, {0, 8}, {0, 8}),                                          \
        SC_BLOCKS(ASTC_##width##x##height##_SRGB, ASTC, SRGB, R8G8B8A8_SRGB, 16, width, height, \
                  {0, 8}, {0, 8}, {0, 8}, {0, 8})

#define SC_ONE_ASPECT(id, aspect, kind, bytes, bits)                                           \
    SC_ROW(id, kind, bytes, 1, 1, .aspects = VK_IMAGE_ASPECT_##aspect##_BIT, .plane_count = 1, \
           .planes = {VK_FORMAT_##id}, .channels = {{0, bits}})

#define SC_DEPTH_STENCIL(id, depth, kind, bytes, bits)                                           \
    SC_ROW(id, kind, bytes, 1, 1,                                                                \
           .aspects = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT, .plane_count = 2, \
           .planes = {VK_FORMAT_##depth, VK_FORMAT_S8_UINT}, .channels = {{0, bits}})

#define SC_PAIRS(id, order, texels, bytes, bits)                                                  \
    SC_COLOR_ROW(id, UNORM, bytes, 2, 1, .compression = SC_PAIRS_##order, .chroma_shift = {1, 0}, \
                 .decoded = VK_FORMAT_##texels, .channels = {{0, bits}, {0, bits}, {0, bits}})

/* The last arguments are the formats of the planes. */
#define SC_PLANAR(id, bits, x_shift, y_shift, count, ...)                                     \
    SC_ROW(id, UNORM, (bits) > 8 ? 6 : 3, 1, 1, .aspects = VK_IMAGE_ASPECT_COLOR_BIT,         \
           .plane_count = count, .planes = {__VA_ARGS__}, .chroma_shift = {x_shift, y_shift}, \
           .channels = {{0, bits}, {0, bits}, {0, bits}})

#define SC_PLANAR_SAMPLINGS(stem, suffix, bits, ...)             \
    SC_PLANAR(stem##_420_##suffix, bits, 1, 1, __VA_ARGS__),     \
        SC_PLANAR(stem##_422_##suffix, bits, 1, 0, __VA_ARGS__), \
        SC_PLANAR(stem##_444_##suffix, bits, 0, 0, __VA_ARGS__)

#define SC_PLANAR_FAMILY(three_planes, two_planes, suffix, single, pair, bits)        \
    SC_PLANAR_SAMPLINGS(three_planes##_3PLANE, suffix, bits, 3, VK_FORMAT_##single,   \
                        VK_FORMAT_##single, VK_FORMAT_##single),                      \
        SC_PLANAR_SAMPLINGS(two_planes##_2PLANE, suffix, bits, 2, VK_FORMAT_##single, \
                            VK_FORMAT_##pair)

static const struct sc_format sc_format_table[SC_FORMAT_ROWS] = {
    [0] = {.block_width = 1, .block_height = 1, .plane_count = 1, .name = "UNDEFINED"},

    SC_PACKED(R4G4_UNORM_PACK8, UNORM, 1, {4, 4}, {0, 4}, {0, 0}),
    SC_PACKED(R4G4B4A4_UNORM_PACK16, UNORM, 2, {12, 4}, {8, 4}, {4, 4}, {0, 4}),
    SC_PACKED(B4G4R4A4_UNORM_PACK16, UNORM, 2, {4, 4}, {8, 4}, {12, 4}, {0, 4}),
    SC_PACKED(A4R4G4B4_UNORM_PACK16, UNORM, 2, {8, 4}, {4, 4}, {0, 4}, {12, 4}),
    SC_PACKED(A4B4G4R4_UNORM_PACK16, UNORM, 2, {0, 4}, {4, 4}, {8, 4}, {12, 4}),
    SC_PACKED(R5G6B5_UNORM_PACK16, UNORM, 2, {11, 5}, {5, 6}, {0, 5}),
    SC_PACKED(B5G6R5_UNORM_PACK16, UNORM, 2, {0, 5}, {5, 6}, {11, 5}),
    SC_PACKED(R5G5B5A1_UNORM_PACK16, UNORM, 2, {11, 5}, {6, 5}, {1, 5}, {0, 1}),
    SC_PACKED(B5G5R5A1_UNORM_PACK16, UNORM, 2, {1, 5}, {6, 5}, {11, 5}, {0, 1}),
    SC_PACKED(A1R5G5B5_UNORM_PACK16, UNORM, 2, {10, 5}, {5, 5}, {0, 5}, {15, 1}),
    SC_PACKED(A1B5G5R5_UNORM_PACK16, UNORM, 2, {0, 5}, {5, 5}, {10, 5}, {15, 1}),
    SC_PACKED(B10G11R11_UFLOAT_PACK32, UFLOAT, 4, {0, 11}, {11, 11}, {22, 10}),
    SC_PACKED(E5B9G9R9_UFLOAT_PACK32, SHARED_EXPONENT, 4, {0, 9}, {9, 9}, {18, 9}),
    SC_PACKED(A8_UNORM, UNORM, 1, {0, 0}, {0, 0}, {0, 0}, {0, 8}),

    SC_FAMILY_8(R8, , 1, {0, 8}),
    SC_FAMILY_8(R8G8, , 2, {0, 8}, {8, 8}),
    SC_FAMILY_8(R8G8B8, , 3, {0, 8}, {8, 8}, {16, 8}),
    SC_FAMILY_8(B8G8R8, , 3, {16, 8}, {8, 8}, {0, 8}),
    SC_FAMILY_8(R8G8B8A8, , 4, {0, 8}, {8, 8}, {16, 8}, {24, 8}),
    SC_FAMILY_8(B8G8R8A8, , 4, {16, 8}, {8, 8}, {0, 8}, {24, 8}),
    SC_FAMILY_8(A8B8G8R8, _PACK32, 4, {0, 8}, {8, 8}, {16, 8}, {24, 8}),
    SC_FAMILY_FIXED(A2R10G10B10, _PACK32, 4, {20, 10}, {10, 10}, {0, 10}, {30, 2}),
    SC_FAMILY_FIXED(A2B10G10R10, _PACK32, 4, {0, 10}, {10, 10}, {20, 10}, {30, 2}),
    SC_FAMILY_16(R16, 2, {0, 16}),
    SC_FAMILY_16(R16G16, 4, {0, 16}, {16, 16}),
    SC_FAMILY_16(R16G16B16, 6, {0, 16}, {16, 16}, {32, 16}),
    SC_FAMILY_16(R16G16B16A16, 8, {0, 16}, {16, 16}, {32, 16}, {48, 16}),
    SC_FAMILY_WIDE(R32, 4, {0, 32}),
    SC_FAMILY_WIDE(R32G32, 8, {0, 32}, {32, 32}),
    SC_FAMILY_WIDE(R32G32B32, 12, {0, 32}, {32, 32}, {64, 32}),
    SC_FAMILY_WIDE(R32G32B32A32, 16, {0, 32}, {32, 32}, {64, 32}, {96, 32}),
    SC_FAMILY_WIDE(R64, 8, {0, 64}),
    SC_FAMILY_WIDE(R64G64, 16, {0, 64}, {64, 64}),
    SC_FAMILY_WIDE(R64G64B64, 24, {0, 64}, {64, 64}, {128, 64}),
    SC_FAMILY_WIDE(R64G64B64A64, 32, {0, 64}, {64, 64}, {128, 64}, {192, 64}),

    SC_ONE_ASPECT(D16_UNORM, DEPTH, UNORM, 2, 16),
    SC_ONE_ASPECT(X8_D24_UNORM_PACK32, DEPTH, UNORM, 4, 24),
    SC_ONE_ASPECT(D32_SFLOAT, DEPTH, SFLOAT, 4, 32),
    SC_ONE_ASPECT(S8_UINT, STENCIL, UINT, 1, 8),
    SC_DEPTH_STENCIL(D16_UNORM_S8_UINT, D16_UNORM, UNORM, 3, 16),
    SC_DEPTH_STENCIL(D24_UNORM_S8_UINT, X8_D24_UNORM_PACK32, UNORM, 4, 24),
    SC_DEPTH_STENCIL(D32_SFLOAT_S8_UINT, D32_SFLOAT, SFLOAT, 5, 32),

    SC_COLOR_BLOCKS(BC1_RGB, BC1_RGB, 8, 4, 4, {0, 8}, {0, 8}, {0, 8}),
    SC_COLOR_BLOCKS(BC1_RGBA, BC1_RGBA, 8, 4, 4, {0, 8}, {0, 8}, {0, 8}, {0, 8}),
    SC_COLOR_BLOCKS(BC2, BC2, 16, 4, 4, {0, 8}, {0, 8}, {0, 8}, {0, 8}),
    SC_COLOR_BLOCKS(BC3, BC3, 16, 4, 4, {0, 8}, {0, 8}, {0, 8}, {0, 8}),
    SC_COLOR_BLOCKS(BC7, BC7, 16, 4, 4, {0, 8}, {0, 8}, {0, 8}, {0, 8}),
    SC_COLOR_BLOCKS(ETC2_R8G8B8, ETC2_RGB, 8, 4, 4, {0, 8}, {0, 8}, {0, 8}),
    SC_COLOR_BLOCKS(ETC2_R8G8B8A1, ETC2_RGB_A1, 8, 4, 4, {0, 8}, {0, 8}, {0, 8}, {0, 8}),
    SC_COLOR_BLOCKS(ETC2_R8G8B8A8, ETC2_RGBA, 16, 4, 4, {0, 8}, {0, 8}, {0, 8}, {0, 8}),
    SC_BLOCKS(BC4_UNORM, BC4, UNORM, R16G16_UNORM, 8, 4, 4, {0, 8}),
    SC_BLOCKS(BC4_SNORM, BC4, SNORM, R16G16_SNORM, 8, 4, 4, {0, 8}),
    SC_BLOCKS(BC5_UNORM, BC5, UNORM, R16G16_UNORM, 16, 4, 4, {0, 8}, {0, 8}),
    SC_BLOCKS(BC5_SNORM, BC5, SNORM, R16G16_SNORM, 16, 4, 4, {0, 8}, {0, 8}),
    SC_BLOCKS(EAC_R11_UNORM, EAC_R, UNORM, R16G16_UNORM, 8, 4, 4, {0, 11}),
    SC_BLOCKS(EAC_R11_SNORM, EAC_R, SNORM, R16G16_SNORM, 8, 4, 4, {0, 11}),
    SC_BLOCKS(EAC_R11G11_UNORM, EAC_RG, UNORM, R16G16_UNORM, 16, 4, 4, {0, 11}, {0, 11}),
    SC_BLOCKS(EAC_R11G11_SNORM, EAC_RG, SNORM, R16G16_SNORM, 16, 4, 4, {0, 11}, {0, 11}),
    SC_BLOCKS(BC6H_UFLOAT, BC6H, UFLOAT, R16G16B16A16_SFLOAT, 16, 4, 4, {0, 16}, {0, 16}, {0, 16}),
    SC_BLOCKS(BC6H_SFLOAT, BC6H, SFLOAT, R16G16B16A16_SFLOAT, 16, 4, 4, {0, 16}, {0, 16}, {0, 16}),
    SC_ASTC_BLOCKS(4, 4),
    SC_ASTC_BLOCKS(5, 4),
    SC_ASTC_BLOCKS(5, 5),
    SC_ASTC_BLOCKS(6, 5),
    SC_ASTC_BLOCKS(6, 6),
    SC_ASTC_BLOCKS(8, 5),
    SC_ASTC_BLOCKS(8, 6),
    SC_ASTC_BLOCKS(8, 8),
    SC_ASTC_BLOCKS(10, 5),
    SC_ASTC_BLOCKS(10, 6),
    SC_ASTC_BLOCKS(10, 8),
    SC_ASTC_BLOCKS(10, 10),
    SC_ASTC_BLOCKS(12, 10),
    SC_ASTC_BLOCKS(12, 12),

    SC_PAIRS(G8B8G8R8_422_UNORM, LUMA_FIRST, R8G8B8A8_UNORM, 4, 8),
    SC_PAIRS(B8G8R8G8_422_UNORM, CHROMA_FIRST, R8G8B8A8_UNORM, 4, 8),
    SC_PLANAR_FAMILY(G8_B8_R8, G8_B8R8, UNORM, R8_UNORM, R8G8_UNORM, 8),

    SC_PACKED(R10X6_UNORM_PACK16, UNORM, 2, {6, 10}),
    SC_PACKED(R10X6G10X6_UNORM_2PACK16, UNORM, 4, {6, 10}, {22, 10}),
    SC_PACKED(R10X6G10X6B10X6A10X6_UNORM_4PACK16, UNORM, 8, {6, 10}, {22, 10}, {38, 10}, {54, 10}),
    SC_PAIRS(G10X6B10X6G10X6R10X6_422_UNORM_4PACK16, LUMA_FIRST, R10X6G10X6B10X6A10X6_UNORM_4PACK16,
             8, 10),
    SC_PAIRS(B10X6G10X6R10X6G10X6_422_UNORM_4PACK16, CHROMA_FIRST,
             R10X6G10X6B10X6A10X6_UNORM_4PACK16, 8, 10),
    SC_PLANAR_FAMILY(G10X6_B10X6_R10X6, G10X6_B10X6R10X6, UNORM_3PACK16, R10X6_UNORM_PACK16,
                     R10X6G10X6_UNORM_2PACK16, 10),

    SC_PACKED(R12X4_UNORM_PACK16, UNORM, 2, {4, 12}),
    SC_PACKED(R12X4G12X4_UNORM_2PACK16, UNORM, 4, {4, 12}, {20, 12}),
    SC_PACKED(R12X4G12X4B12X4A12X4_UNORM_4PACK16, UNORM, 8, {4, 12}, {20, 12}, {36, 12}, {52, 12}),
    SC_PAIRS(G12X4B12X4G12X4R12X4_422_UNORM_4PACK16, LUMA_FIRST, R12X4G12X4B12X4A12X4_UNORM_4PACK16,
             8, 12),
    SC_PAIRS(B12X4G12X4R12X4G12X4_422_UNORM_4PACK16, CHROMA_FIRST,
             R12X4G12X4B12X4A12X4_UNORM_4PACK16, 8, 12),
    SC_PLANAR_FAMILY(G12X4_B12X4_R12X4, G12X4_B12X4R12X4, UNORM_3PACK16, R12X4_UNORM_PACK16,
                     R12X4G12X4_UNORM_2PACK16, 12),

    SC_PAIRS(G16B16G16R16_422_UNORM, LUMA_FIRST, R16G16B16A16_UNORM, 8, 16),
    SC_PAIRS(B16G16R16G16_422_UNORM, CHROMA_FIRST, R16G16B16A16_UNORM, 8, 16),
    SC_PLANAR_FAMILY(G16_B16_R16, G16_B16R16, UNORM, R16_UNORM, R16G16_UNORM, 16),
};

/* As sc_format_get, for a constant: the compiler folds what is read from the row. */
SC_INLINE const struct sc_format *sc_format_constant(VkFormat format)
{
    return &sc_format_table[SC_ROW_OF(format)];
}
