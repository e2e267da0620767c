/* Window and picture libraries are loaded when first needed, so the driver runs where there are
 * none. */
#pragma once

#include "base/macros.h"

/* For a list of symbols: a struct of pointers named after them, and the names in the same order. */
#define SC_SYMBOL_POINTER(name) __typeof__(name) *name;
#define SC_SYMBOL_NAME(name) #name,

/*
 * Fills `pointers` with one address for each name, and keeps the library loaded for good: its
 * objects are the application's. False if the library or a symbol is missing.
 */
bool sc_load_symbols(const char *library, const char *const *names, size_t count, void *pointers);
