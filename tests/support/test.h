/* cmocka with the headers that it expects, and seeded random numbers. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "support/random.h"

/* Defines a test. cmocka's state argument is not used: fixtures are plain calls. */
#define TEST(name) static void name(void **cmocka_state __attribute__((unused)))
