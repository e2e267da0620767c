/*
 * What checks remember about an object: the command buffers that use it, and the objects that it
 * can't work without. A shadow outlives its object for as long as another shadow needs it.
 *
 * Shadows come from the C library. Where memory runs out, something goes unchecked.
 */
#pragma once

#include "command/recording.h"
#include "icd/object.h"

struct sc_shadow {
    struct sc_annex annex;
    _Atomic uint32_t references;
    struct sc_object *_Atomic object; /* Null once it is destroyed. */
    struct sc_identity last_identity; /* From then on. */
    struct sc_users users;

    /* The memory of a buffer, the image of a view, the views of a framebuffer. Some may be null. */
    struct sc_shadow **needs;
    uint32_t need_count;

    /*
     * Of a descriptor set or its layout: no descriptor may be stale or change while it is bound.
     * Such a set needs its pool, and then what its descriptors refer to.
     */
    bool strict;
};

/* Makes the shadow if there is none yet. Null if `handle` is. Any thread may call. */
struct sc_shadow *sc_shadow_of(const void *handle);

/* Sets one of the `count` needs of a shadow. `count` is the same each time. Both may be null. */
void sc_shadow_set_need(struct sc_shadow *shadow, uint32_t count, uint32_t index,
                        struct sc_shadow *need);

/* The object is going: its users become invalid. */
void sc_shadow_bury(struct sc_object *object);

struct sc_identity sc_identity_of(const struct sc_object *object);
