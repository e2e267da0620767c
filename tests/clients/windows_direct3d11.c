/*
 * A Windows program that draws half of a square with Direct3D 11, and checks every pixel: in a
 * plain texture, and in a tiled one, before and after its tile is mapped.
 */
#define COBJMACROS
#define INITGUID
#include <d3d11_2.h>
#include <d3dcompiler.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define SIDE 128 /* That of a tile. */
#define CHECK(call) check(call, #call)

static const char source[] =
    "float4 place(float2 corner : POSITION) : SV_Position { return float4(corner, 0, 1); }\n"
    "float4 paint(float4 p : SV_Position) : SV_Target { return float4((p.xy - 0.5) / 255, 1, 1); }";

static ID3D11Device *device;
static ID3D11DeviceContext *context;

static void check(HRESULT result, const char *call)
{
    if (FAILED(result)) {
        printf("%s gave %#lx\n", call, (unsigned long)result);
        exit(EXIT_FAILURE);
    }
}

struct code {
    const void *bytes;
    size_t size;
};

static struct code compile(const char *entry_point, const char *profile)
{
    ID3DBlob *blob;

    CHECK(D3DCompile(source, sizeof(source) - 1, NULL, NULL, NULL, entry_point, profile, 0, 0,
                     &blob, NULL));
    return (struct code){ID3D10Blob_GetBufferPointer(blob), ID3D10Blob_GetBufferSize(blob)};
}

static void bind_shaders(void)
{
    struct code place = compile("place", "vs_4_0"), paint = compile("paint", "ps_4_0");
    D3D11_INPUT_ELEMENT_DESC corner = {"POSITION", 0, DXGI_FORMAT_R32G32_FLOAT};
    ID3D11VertexShader *vertex;
    ID3D11PixelShader *pixel;
    ID3D11InputLayout *layout;

    CHECK(ID3D11Device_CreateVertexShader(device, place.bytes, place.size, NULL, &vertex));
    CHECK(ID3D11Device_CreatePixelShader(device, paint.bytes, paint.size, NULL, &pixel));
    CHECK(ID3D11Device_CreateInputLayout(device, &corner, 1, place.bytes, place.size, &layout));
    ID3D11DeviceContext_VSSetShader(context, vertex, NULL, 0);
    ID3D11DeviceContext_PSSetShader(context, pixel, NULL, 0);
    ID3D11DeviceContext_IASetInputLayout(context, layout);
}

static void bind_vertices(void)
{
    static const float corners[] = {-1, 1, 1, 1, -1, -1};
    D3D11_BUFFER_DESC description = {sizeof(corners), D3D11_USAGE_DEFAULT,
                                     D3D11_BIND_VERTEX_BUFFER};
    ID3D11Buffer *vertices;

    CHECK(ID3D11Device_CreateBuffer(device, &description, &(D3D11_SUBRESOURCE_DATA){corners},
                                    &vertices));
    ID3D11DeviceContext_IASetVertexBuffers(context, 0, 1, &vertices, &(UINT){2 * sizeof(float)},
                                           &(UINT){0});
}

static void draw(ID3D11Resource *target)
{
    static const float black[4];
    ID3D11RenderTargetView *view;

    CHECK(ID3D11Device_CreateRenderTargetView(device, target, NULL, &view));
    ID3D11DeviceContext_ClearRenderTargetView(context, view, black);
    ID3D11DeviceContext_OMSetRenderTargets(context, 1, &view, NULL);
    ID3D11DeviceContext_RSSetViewports(context, 1, (&(D3D11_VIEWPORT){0, 0, SIDE, SIDE, 0, 1}));
    ID3D11DeviceContext_IASetPrimitiveTopology(context, D3D11_PRIMITIVE_TOPOLOGY_TRIANGLELIST);
    ID3D11DeviceContext_Draw(context, 3, 0);
}

static ID3D11Resource *create_texture(D3D11_USAGE usage, UINT binding, UINT host_access, UINT flags)
{
    D3D11_TEXTURE2D_DESC description = {
        SIDE, SIDE, 1, 1, DXGI_FORMAT_R8G8B8A8_UNORM, {1}, usage, binding, host_access, flags};
    ID3D11Texture2D *texture;

    CHECK(ID3D11Device_CreateTexture2D(device, &description, NULL, &texture));
    return (ID3D11Resource *)texture;
}

static void map_tile(ID3D11Resource *texture)
{
    D3D11_BUFFER_DESC description = {D3D11_2_TILED_RESOURCE_TILE_SIZE_IN_BYTES,
                                     .MiscFlags = D3D11_RESOURCE_MISC_TILE_POOL};
    ID3D11DeviceContext2 *newer;
    ID3D11Buffer *pool;

    CHECK(ID3D11DeviceContext_QueryInterface(context, &IID_ID3D11DeviceContext2, (void **)&newer));
    CHECK(ID3D11Device_CreateBuffer(device, &description, NULL, &pool));
    CHECK(ID3D11DeviceContext2_UpdateTileMappings(
        newer, texture, 1, &(D3D11_TILED_RESOURCE_COORDINATE){0}, &(D3D11_TILE_REGION_SIZE){1},
        pool, 1, NULL, &(UINT){0}, &(UINT){1}, 0));
}

/* Draws, and counts the pixels that are right. Without memory, they all stay zero. */
static int count_right(ID3D11Resource *target, int has_memory)
{
    ID3D11Resource *copy = create_texture(D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ, 0);
    D3D11_MAPPED_SUBRESOURCE mapped;
    int right = 0;

    draw(target);
    ID3D11DeviceContext_CopyResource(context, copy, target);
    CHECK(ID3D11DeviceContext_Map(context, copy, 0, D3D11_MAP_READ, 0, &mapped));
    for (uint32_t y = 0; y < SIDE; y++) {
        const uint32_t *row =
            (const uint32_t *)((const char *)mapped.pData + (size_t)y * mapped.RowPitch);

        for (uint32_t x = 0; x < SIDE; x++)
            right += row[x] == (has_memory && x + y < SIDE - 1 ? 0xffff0000 + y * 256 + x : 0);
    }
    return right;
}

int main(void)
{
    D3D11_FEATURE_DATA_D3D11_OPTIONS1 options;

    CHECK(D3D11CreateDevice(NULL, D3D_DRIVER_TYPE_HARDWARE, NULL, 0,
                            &(D3D_FEATURE_LEVEL){D3D_FEATURE_LEVEL_11_1}, 1, D3D11_SDK_VERSION,
                            &device, NULL, &context));
    CHECK(ID3D11Device_CheckFeatureSupport(device, D3D11_FEATURE_D3D11_OPTIONS1, &options,
                                           sizeof(options)));
    bind_shaders();
    bind_vertices();

    ID3D11Resource *plain = create_texture(D3D11_USAGE_DEFAULT, D3D11_BIND_RENDER_TARGET, 0, 0);
    ID3D11Resource *tiled =
        create_texture(D3D11_USAGE_DEFAULT, D3D11_BIND_RENDER_TARGET, 0, D3D11_RESOURCE_MISC_TILED);
    int right = count_right(plain, 1);

    right += count_right(tiled, 0);
    map_tile(tiled);
    right += count_right(tiled, 1);
    printf("with tiled resources of tier %d, %d of %d pixels are right\n",
           (int)options.TiledResourcesTier, right, 3 * SIDE * SIDE);
    return right == 3 * SIDE * SIDE ? EXIT_SUCCESS : EXIT_FAILURE;
}
