/* Ray tracing: launches, and the commands on acceleration structures. Each runs alone. */
#include "base/log.h"
#include "base/trace.h"
#include "queue/execution.h"

SC_EXECUTE(bind_rays)
{
    executor->ray_program = command->program;
}

static void lose_device(struct sc_executor *executor, enum sc_launch_result result)
{
    if (result == SC_LAUNCH_OUT_OF_MEMORY) {
        sc_executor_check(executor, VK_ERROR_OUT_OF_HOST_MEMORY);
        return;
    }
    if (result == SC_LAUNCH_RECURSED)
        sc_hub_fail(executor->hub,
                    "a shader traced a ray past its pipeline's "
                    "maxPipelineRayRecursionDepth of %u",
                    executor->ray_program->max_recursion);
    else
        sc_hub_fail(executor->hub, "ray tracing shaders called each other more than %u deep",
                    SC_MAX_SHADER_NESTING);
}

SC_EXECUTE(trace_rays)
{
    sc_executor_flush(executor);

    uint64_t start = sc_trace_begin();
    struct sc_launch launch = {executor->ray_program, &executor->bindings[SC_BIND_RAYS],
                               command->indirect ? *command->indirect : command->arguments};

    if (command->size) {
        launch.arguments.width = command->size->width;
        launch.arguments.height = command->size->height;
        launch.arguments.depth = command->size->depth;
    }

    enum sc_launch_result result = sc_launch_rays(&executor->ray_engine, executor->pool, &launch);

    if (result != SC_LAUNCHED)
        lose_device(executor, result);
    if (start)
        sc_trace_end(start, "dispatch", "trace rays %ux%ux%u", launch.arguments.width,
                     launch.arguments.height, launch.arguments.depth);
}

SC_EXECUTE(ray_geometry)
{
    if (command->index == 0) {
        sc_executor_flush(executor);
        executor->geometries =
            sc_executor_allocate(executor, command->count * sizeof(command->geometry));
    }
    if (!executor->geometries)
        return;
    executor->geometries[command->index] = command->geometry;
    if (command->range)
        executor->geometries[command->index].range = *command->range;
}

static void report_refusal(const char *action, const char *problem)
{
    if (problem)
        sc_log("an acceleration structure was not %s: %s", action, problem);
}

SC_EXECUTE(build_structure)
{
    struct sc_bvh_build build = command->build;
    uint64_t start = sc_trace_begin();

    sc_run_deferred(executor);
    build.geometries = executor->geometries;
    build.checks = sc_checks_of(executor);
    report_refusal("built", SC_ISA_PICK(sc_build_bvh)(&build, executor->pool));
    if (start)
        sc_trace_end(start, "dispatch", "build of %u geometries", build.geometry_count);
}

SC_EXECUTE(copy_structure)
{
    sc_run_deferred(executor);
    report_refusal("copied", sc_copy_bvh(&command->copy));
}

SC_EXECUTE(measure_structure)
{
    sc_run_deferred(executor);
    command->query->values[0] = sc_measure_bvh(command->structure, command->type);
    command->query->available = true;
    sc_hub_notify(executor->hub);
}
