/* The size of what the workloads draw. */
#pragma once

/* Divides the sides of everything. The test for the same bytes runs the workloads small. */
#ifndef SHRINK
#define SHRINK 1
#endif

enum { FRAME_WIDTH = 1920 / SHRINK, FRAME_HEIGHT = 1080 / SHRINK };
