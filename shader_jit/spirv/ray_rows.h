/* Reading and writing the rows of a struct sc_ray_query, for ray queries and for ray stages. */
#pragma once

#include "scoria/ray.h"
#include "shader_jit/spirv/reader.h"

#define SPIRV_QUERY_MEMBER(member) offsetof(struct sc_ray_query, member)

/* The same place, `bytes` further on. */
struct ir_address spirv_rows_at(struct ir_address rows, size_t bytes);

/* Each lane's own element of the row at `member`, which is as wide as the value, or 32 bits. */
struct ir_node *spirv_load_row(struct ir_program *ir, struct ir_address rows, size_t member,
                               enum ir_type type);
void spirv_store_row(struct ir_program *ir, struct ir_address rows, size_t member,
                     struct ir_node *value);

/* The words of an instruction at which the parts of a ray are. The far end follows the direction.
 */
struct spirv_ray_operands {
    uint32_t structure, origin;
};
void spirv_start_ray(struct spirv_reader *reader, struct ir_address query,
                     struct spirv_ray_operands words);

/* As a word, or null for another built-in. `hits` is the member of the query that is meant. */
struct ir_node *spirv_ray_property(struct ir_program *ir, struct ir_address query, size_t hits,
                                   SpvBuiltIn built_in, uint32_t component);

/* A word of the instance that was hit. */
struct ir_node *spirv_instance_member(struct ir_program *ir, struct ir_address hits, size_t member,
                                      enum ir_type type);
