/* Barycentrics and inputs by vertex, against what the rasterizer interpolates itself. */
#include <string.h>

#include "sheet.h"
#include "support/test.h"

#include "corners.frag.h"

static struct sheet_vertex distant(float x, float y, float depth, float w, float value)
{
    struct sheet_vertex vertex = sheet_at(x, y);

    return (struct sheet_vertex){{vertex.position[0] * w, vertex.position[1] * w, depth * w, w},
                                 {value, 0, 0, 1}};
}

/* Each value is the vertex's x on the screen, so without perspective it is that of the pixel. */
static void check_primitive(const struct sheet_vertex *corners, uint32_t count)
{
    static float interpolated[SHEET_SIZE][SHEET_SIZE][4];
    uint32_t covered = 0;

    sheet_draw(&(struct sheet_style){.corner_count = count}, corners, count);
    memcpy(interpolated, sheet.colors, sizeof(interpolated));
    sheet_draw(
        &(struct sheet_style){.fragment = CLIENT_SHADER(corners_frag), .corner_count = count},
        corners, count);
    FOR_EACH_PIXEL (x, y) {
        const float *color = sheet.colors[y][x];
        uint32_t corner = x % 3 < (int)count ? (uint32_t)x % 3 : count - 1;

        assert_true(color[3] == interpolated[y][x][3]);
        if (!color[3])
            continue;
        covered++;
        assert_float_equal(color[0], interpolated[y][x][0], 1e-3);
        assert_float_equal(color[1], count == 1 ? corners->value[0] : x + 0.5f, 1e-2);
        assert_true(color[2] == corners[corner].value[0]);
    }
    assert_true(covered >= 25);
}

TEST(a_triangle_gives_its_corners_and_their_weights)
{
    check_primitive((struct sheet_vertex[]){distant(5, 9, 0.5f, 1, 5),
                                            distant(120, 30, 0.5f, 3, 120),
                                            distant(40, 110, 0.5f, 2, 40)},
                    3);
}

TEST(clipping_changes_neither_corners_nor_weights)
{
    check_primitive((struct sheet_vertex[]){distant(5, 9, -0.4f, 1, 5),
                                            distant(120, 30, 0.5f, 3, 120),
                                            distant(40, 110, 1.3f, 2, 40)},
                    3);
}

TEST(lines_and_points_repeat_their_last_corner)
{
    const struct sheet_vertex ends[] = {distant(10, 20.5f, 0.5f, 1, 10),
                                        distant(100, 20.5f, 0.5f, 4, 100)};

    check_primitive(ends, 2);
    check_primitive(ends, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_triangle_gives_its_corners_and_their_weights),
        cmocka_unit_test(clipping_changes_neither_corners_nor_weights),
        cmocka_unit_test(lines_and_points_repeat_their_last_corner),
    };

    return cmocka_run_group_tests(tests, sheet_open, sheet_close);
}
