/* What control_flow.c and switches.c share. */
#pragma once

#include "shader_jit/spirv/reader.h"

/* A block that branches to `label` leave, until it is closed. */
struct spirv_exit {
    struct spirv_block *block;
    struct ir_scope *outer_target;
};

struct spirv_exit spirv_open_exit(struct spirv_reader *reader, uint32_t label);
void spirv_close_exit(struct spirv_reader *reader, struct spirv_exit exit);

struct spirv_block *spirv_block_of(struct spirv_reader *reader, uint32_t label);
/* Fails once the shader has taken too many instructions to read. */
void spirv_count_work(struct spirv_reader *reader, uint32_t instructions);
/* Gives the phis of block `to` their values for the edge from block `from`. */
void spirv_write_phis(struct spirv_reader *reader, uint32_t from, uint32_t to);
/* Returns the label to go on with, or zero if that took a jump. */
uint32_t spirv_arrive(struct spirv_reader *reader, uint32_t label);
/* Reads blocks until every path has ended in a jump. */
void spirv_read_from(struct spirv_reader *reader, uint32_t label);

/* The instruction that is being read is the OpSwitch that ends block `label`. */
void spirv_read_switch(struct spirv_reader *reader, uint32_t label);
