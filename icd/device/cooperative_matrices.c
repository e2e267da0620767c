/* The products of cooperative matrices that shaders may use. */
#include "icd/device/physical_device.h"
#include "shader_jit/matrix_product.h"

#define PRODUCT(a, b, sum, saturates)                                                         \
    {VK_COMPONENT_TYPE_##a##_KHR, VK_COMPONENT_TYPE_##b##_KHR, VK_COMPONENT_TYPE_##sum##_KHR, \
     saturates}

static const struct product {
    VkComponentTypeKHR a, b, sum;
    VkBool32 saturates;
} products[] = {
    PRODUCT(FLOAT16, FLOAT16, FLOAT16, VK_FALSE), PRODUCT(FLOAT16, FLOAT16, FLOAT32, VK_FALSE),
    PRODUCT(FLOAT32, FLOAT32, FLOAT32, VK_FALSE), PRODUCT(SINT8, SINT8, SINT32, VK_FALSE),
    PRODUCT(SINT8, SINT8, SINT32, VK_TRUE),       PRODUCT(UINT8, UINT8, UINT32, VK_FALSE),
    PRODUCT(UINT8, UINT8, UINT32, VK_TRUE),       PRODUCT(UINT8, SINT8, SINT32, VK_FALSE),
    PRODUCT(SINT8, UINT8, SINT32, VK_FALSE),
};

VKAPI_ATTR VkResult VKAPI_CALL sc_GetPhysicalDeviceCooperativeMatrixPropertiesKHR(
    VkPhysicalDevice handle, uint32_t *count, VkCooperativeMatrixPropertiesKHR *properties)
{
    struct sc_out_array array = SC_OUT_ARRAY(properties, count);

    for (const struct product *each = products; each < products + SC_COUNT(products); each++) {
        VkCooperativeMatrixPropertiesKHR *out = sc_out_array_append(&array);

        if (!out)
            continue;
        out->MSize = out->NSize = out->KSize = SC_MATRIX_SIDE;
        out->AType = each->a;
        out->BType = each->b;
        out->CType = out->ResultType = each->sum;
        out->saturatingAccumulation = each->saturates;
        out->scope = VK_SCOPE_SUBGROUP_KHR;
    }
    return array.result;
}
