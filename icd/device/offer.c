#include "icd/device/offer.h"

#include <pthread.h>
#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "base/settings.h"
#include "icd/device/capabilities.h"
#include "icd/device/physical_device.h"
#include "icd/resource/dma_buf.h"
#include "scoria/lanes.h"

#define SEPARATORS ", \t\n"

static struct sc_offer offer;

static bool is_named(const char *name, const char *word, size_t length)
{
    return strncasecmp(name, word, length) == 0 && !name[length];
}

/* False if the word names nothing that the driver knows. */
static bool hide(const char *word, size_t length)
{
    for (size_t i = 0; i < sc_extension_count; i++) {
        if (is_named(sc_extension_table[i].name, word, length)) {
            ((bool *)&offer.extensions)[sc_extension_table[i].index] = false;
            return true;
        }
    }
    for (size_t i = 0; i < sc_feature_count; i++) {
        if (is_named(sc_feature_table[i].name, word, length)) {
            ((bool *)&offer.features)[sc_feature_table[i].index] = false;
            return true;
        }
    }
    return false;
}

static void hide_each(const char *list)
{
    for (size_t length; *(list += strspn(list, SEPARATORS)); list += length) {
        length = strcspn(list, SEPARATORS);
        if (!hide(list, length))
            sc_log("SCORIA_HIDE names %.*s, which is no extension or feature of this driver",
                   (int)length, list);
    }
}

static bool is_same(const struct sc_offer *a, const struct sc_offer *b)
{
    return a->version == b->version &&
           memcmp(&a->extensions, &b->extensions, sizeof(a->extensions)) == 0 &&
           memcmp(&a->features, &b->features, sizeof(a->features)) == 0;
}

static void make_offer(void)
{
    const struct sc_settings *settings = sc_settings();
    uint32_t minor = SC_MIN(settings->vulkan_minor, VK_API_VERSION_MINOR(SC_API_VERSION));
    struct sc_offer before;

    offer.version = VK_MAKE_API_VERSION(0, 1, minor, 0);
    for (size_t i = 0; i < sc_extension_count; i++)
        ((bool *)&offer.extensions)[sc_extension_table[i].index] = true;
    for (size_t i = 0; i < sc_feature_count; i++)
        ((bool *)&offer.features)[sc_feature_table[i].index] = sc_feature_table[i].supported;
    offer.extensions.EXT_external_memory_dma_buf = sc_can_make_dma_bufs();
    offer.features.protectedMemory = settings->protected_memory;
    /* Programs size their tiles by the subgroup, and take it to be as wide as a matrix at least. */
    offer.extensions.KHR_cooperative_matrix = settings->subgroup_size == SC_LANES;
    hide_each(settings->hidden);
    do {
        before = offer;
        sc_offer_withdraw_dependents(&offer);
    } while (!is_same(&before, &offer));

    if (VK_API_VERSION_MINOR(offer.version) < minor)
        sc_log("Vulkan 1.%u requires something that SCORIA_HIDE names, so the device has 1.%u",
               VK_API_VERSION_MINOR(offer.version) + 1, VK_API_VERSION_MINOR(offer.version));
}

const struct sc_offer *sc_offer(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, make_offer);
    return &offer;
}
