/* Tiles, colours and H.264 by themselves, and what the client makes of damaged frames. */
#include <stdlib.h>

#include "client_icd/wsi/inbox.h"
#include "protocol/frames/colour.h"
#include "protocol/frames/decoder.h"
#include "protocol/frames/encoder.h"
#include "protocol/frames/lossless.h"
#include "tests/wsi/picture_checks.h"

static struct vkf_tile_group scratch;

/* Both ends' pictures, and the tiles that differ. */
struct pair {
    struct vkf_picture sent, received;
    bool changed[64];
    struct vkf_writer wire;
};

static struct pair pair_of(VkExtent2D extent)
{
    struct pair pair = {.sent = vkf_picture_of(extent), .received = vkf_picture_of(extent)};

    assert_true(pair.sent.tile_count <= VKF_COUNT(pair.changed));
    pair.sent.pixels = vkf_rig_allocate(vkf_picture_size(&pair.sent));
    pair.received.pixels = vkf_rig_allocate(vkf_picture_size(&pair.received));
    return pair;
}

static void pair_finish(struct pair *pair)
{
    free(pair->sent.pixels);
    free(pair->received.pixels);
    vkf_writer_finish(&pair->wire);
}

static void take(struct pair *pair, const struct vkf_shot *shot)
{
    memset(pair->changed, 0, sizeof pair->changed);
    vkf_picture_take(&pair->sent, shot->pixels, 0, pair->changed);
    vkf_writer_clear(&pair->wire);
}

static double received_psnr(const struct pair *pair, const struct vkf_shot *expected)
{
    struct vkf_shot shot = vkf_shot_pattern(expected->extent, 0, 0);

    for (size_t y = 0; y < shot.extent.height; y++)
        memcpy(shot.pixels + y * shot.extent.width, pair->received.pixels + y * pair->received.padded_width,
               shot.extent.width * sizeof *shot.pixels);
    double psnr = vkf_shot_psnr(&shot, expected);
    free(shot.pixels);
    return psnr;
}

static const char *get_tiles(struct pair *pair, size_t size)
{
    struct vkf_reader r = vkf_reader_over(pair->wire.bytes, size);

    vkf_get_tiles(&r, &pair->received, &scratch);
    return r.error;
}

static void scattered_changes_arrive_exactly_at_any_size_and_budget(VKF_UNUSED void **state)
{
    struct vkf_random random;
    vkf_random_init(&random, 1);

    for (int round = 0; round < 12; round++) {
        const VkExtent2D extent = {1 + (uint32_t)vkf_random_below(&random, 400),
                                   1 + (uint32_t)vkf_random_below(&random, 300)};
        struct vkf_shot shot = vkf_shot_pattern(extent, 0, round % 2 * 40);
        struct pair pair = pair_of(extent);
        for (int frame = 0; frame < 4; frame++) {
            take(&pair, &shot);
            while (memchr(pair.changed, true, sizeof pair.changed)) {
                vkf_writer_clear(&pair.wire);
                vkf_put_tiles(&pair.wire, &pair.sent, pair.changed, round % 3 ? SIZE_MAX : 0, &scratch);
                assert_null(get_tiles(&pair, pair.wire.size));
            }
            assert_true(received_psnr(&pair, &shot) > 1000);
            for (int i = 0; i < 3; i++)
                shot.pixels[vkf_random_below(&random, vkf_shot_area(&shot))] ^= 1u << vkf_random_below(&random, 24);
        }
        pair_finish(&pair);
        free(shot.pixels);
    }
}

static void damaged_tiles_are_refused_or_stay_inside_the_picture(VKF_UNUSED void **state)
{
    struct vkf_random random;
    vkf_random_init(&random, 2);
    struct vkf_shot shot = vkf_shot_pattern((VkExtent2D){70, 20}, 0, 0);
    struct pair pair = pair_of(shot.extent);

    take(&pair, &shot);
    vkf_put_tiles(&pair.wire, &pair.sent, pair.changed, SIZE_MAX, &scratch);
    for (size_t size = 0; size < pair.wire.size; size++)
        assert_non_null(get_tiles(&pair, size));
    for (size_t at = 0; at < pair.wire.size; at++) {
        uint8_t before = pair.wire.bytes[at];
        pair.wire.bytes[at] ^= (uint8_t)(1 + vkf_random_below(&random, 255));
        get_tiles(&pair, pair.wire.size);
        pair.wire.bytes[at] = before;
    }
    pair.wire.bytes[4] = (uint8_t)pair.sent.tile_count;
    assert_string_equal(get_tiles(&pair, pair.wire.size), "a tile lies outside the picture");
    pair.wire.bytes[0] = VKF_GROUP_TILES + 1;
    assert_string_equal(get_tiles(&pair, pair.wire.size), "it has too many tiles");
    pair_finish(&pair);
    free(shot.pixels);
}

static void flat_colours_survive_ycbcr_within_one_level(VKF_UNUSED void **state)
{
    static uint8_t samples[3][VKF_TILE * VKF_TILE];
    uint8_t *const planes[] = {samples[0], samples[1], samples[2]};
    const int strides[] = {VKF_TILE, VKF_TILE, VKF_TILE};
    struct vkf_shot shot = vkf_shot_pattern((VkExtent2D){1, 1}, 0, 0);
    struct pair pair = pair_of(shot.extent);

    for (uint32_t i = 0; i < 6 * 6 * 6; i++) {
        shot.pixels[0] = 0xff000000 | i / 36 * 51 << 16 | i / 6 % 6 * 51 << 8 | i % 6 * 51;
        take(&pair, &shot);
        vkf_tile_to_ycbcr(&pair.sent, 0, planes, strides);
        vkf_tile_from_ycbcr(&pair.received, 0, planes, strides);
        for (unsigned shift = 0; shift < 32; shift += 8)
            assert_true(abs((int)(pair.received.pixels[0] >> shift & 0xff) - (int)(shot.pixels[0] >> shift & 0xff)) <=
                        1);
    }
    pair_finish(&pair);
    free(shot.pixels);
}

static const char *get_video(struct pair *pair, struct vkf_decoder *decoder, size_t size)
{
    struct vkf_reader r = vkf_reader_over(pair->wire.bytes, size);

    vkf_get_video(&r, decoder, &pair->received);
    return r.error;
}

/* Returns the mean bytes of the later half of the frames, and stores the last one's PSNR. */
static size_t stream_video(uint32_t grain, uint64_t first_budget, uint64_t budget, double *psnr)
{
    enum { FRAMES = 20 };
    struct pair pair = pair_of((VkExtent2D){255, 127});
    const char *cause;
    struct vkf_encoder *encoder = vkf_encoder_create(&pair.sent, &cause);
    struct vkf_decoder *decoder = vkf_decoder_create(&pair.received, &cause);
    size_t bytes = 0;

    assert_true(encoder && decoder);
    for (uint32_t frame = 0; frame < FRAMES; frame++) {
        struct vkf_shot shot = vkf_shot_pattern((VkExtent2D){255, 127}, frame, grain);
        take(&pair, &shot);
        assert_true(vkf_put_video(&pair.wire, encoder, &pair.sent, pair.changed, frame < 3 ? first_budget : budget));
        assert_null(get_video(&pair, decoder, pair.wire.size));
        bytes += frame < FRAMES / 2 ? 0 : pair.wire.size;
        *psnr = received_psnr(&pair, &shot);
        free(shot.pixels);
    }
    vkf_decoder_destroy(decoder);
    vkf_encoder_destroy(encoder);
    pair_finish(&pair);
    return bytes / (FRAMES / 2);
}

static void h264_gives_each_frame_at_once_above_38_db(VKF_UNUSED void **state)
{
    double psnr;

    stream_video(0, 100000, 100000, &psnr);
    assert_true(psnr > 38);
}

static void h264_follows_a_budget_that_shrinks(VKF_UNUSED void **state)
{
    double psnr;

    assert_true(stream_video(40, 100000, 100000, &psnr) > 4000);
    assert_true(stream_video(40, 100000, 2000, &psnr) < 2500);
}

static void damaged_h264_is_refused_or_stays_inside_the_picture(VKF_UNUSED void **state)
{
    struct vkf_random random;
    vkf_random_init(&random, 3);
    struct vkf_shot shot = vkf_shot_pattern((VkExtent2D){128, 64}, 0, 9);
    struct pair pair = pair_of(shot.extent);
    struct pair other = pair_of((VkExtent2D){64, 128});
    const char *cause;
    struct vkf_encoder *encoder = vkf_encoder_create(&pair.sent, &cause);
    struct vkf_decoder *decoder = vkf_decoder_create(&pair.received, &cause);

    take(&pair, &shot);
    assert_true(vkf_put_video(&pair.wire, encoder, &pair.sent, pair.changed, 100000));
    vkf_put(&other.wire, pair.wire.bytes, pair.wire.size);
    vkf_assert_contains(get_video(&other, decoder, other.wire.size), "another size");
    assert_non_null(get_video(&pair, decoder, 0));
    assert_non_null(get_video(&pair, decoder, 1));
    for (int round = 0; round < 300; round++) {
        memcpy(pair.wire.bytes, other.wire.bytes, pair.wire.size);
        pair.wire.bytes[vkf_random_below(&random, round % 2 ? 40 : pair.wire.size)] ^= (uint8_t)(1 + round % 255);
        get_video(&pair, decoder, pair.wire.size);
    }
    vkf_decoder_destroy(decoder);
    vkf_encoder_destroy(encoder);
    pair_finish(&other);
    pair_finish(&pair);
    free(shot.pixels);
}

static const char *add_piece(struct vkf_inbox *inbox, uint32_t flags, size_t limit)
{
    const uint32_t piece[] = {1, 0, 0, flags, 42};
    struct vkf_reader r = vkf_reader_over(piece, sizeof piece);

    vkf_inbox_add(inbox, &r, limit);
    return r.error;
}

static void a_server_cannot_fill_the_clients_memory(VKF_UNUSED void **state)
{
    struct vkf_inbox inbox = {0};
    struct vkf_writer update = {0};

    assert_null(add_piece(&inbox, 0, 8));
    assert_false(vkf_inbox_take(&inbox, &update));
    vkf_assert_contains(add_piece(&inbox, 0, 7), "longer than");
    for (int i = 0; i < VKF_MAX_OPEN_UPDATES; i++)
        assert_null(add_piece(&inbox, VKF_PIECE_LAST, 8));
    vkf_assert_contains(add_piece(&inbox, 0, 8), "faster than");
    assert_true(vkf_inbox_take(&inbox, &update));
    assert_int_equal(update.size, 8);
    vkf_writer_finish(&update);
    vkf_inbox_finish(&inbox);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(scattered_changes_arrive_exactly_at_any_size_and_budget),
        cmocka_unit_test(damaged_tiles_are_refused_or_stay_inside_the_picture),
        cmocka_unit_test(flat_colours_survive_ycbcr_within_one_level),
        cmocka_unit_test(h264_gives_each_frame_at_once_above_38_db),
        cmocka_unit_test(h264_follows_a_budget_that_shrinks),
        cmocka_unit_test(damaged_h264_is_refused_or_stays_inside_the_picture),
        cmocka_unit_test(a_server_cannot_fill_the_clients_memory),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
