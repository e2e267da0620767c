/* The values that an application attaches to objects with vkSetPrivateData. */
#pragma once

#include "icd/object.h"

/* Frees all the values of an object that is being destroyed. */
void sc_private_data_free(struct sc_object *object);
