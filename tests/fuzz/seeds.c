/* fuzz_seeds FOLDER: fills FOLDER/FUZZER/ for each fuzzer. */
#include "tests/fuzz/seeds.h"

#include <limits.h>
#include <sys/stat.h>

#include "protocol/frames/encoder.h"
#include "protocol/frames/lossless.h"
#include "tests/fuzz/replies.h"
#include "tests/fuzz/stream.h"

static const char *folder;

void seed_write(const char *fuzzer, struct vkf_writer *input)
{
    static unsigned count;
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s/%s", folder, fuzzer);
    mkdir(path, 0777);
    snprintf(path, sizeof path, "%s/%s/%u", folder, fuzzer, count++);
    FILE *file = fopen(path, "we");
    fuzz_require(file && !input->failed && fwrite(input->bytes, 1, input->size, file) == input->size);
    fuzz_require(fclose(file) == 0);
    vkf_writer_finish(input);
}

/* Messages that are alike, for each kind, since a frame may be packed against an earlier one. */
static void seed_frames(size_t size)
{
    uint8_t *bytes = malloc(size);
    struct vkf_writer messages = {0};
    struct vkf_writer wire = {0};

    for (uint32_t kind = 0; kind < VKF_KIND_COUNT; kind++) {
        for (size_t i = 0; i < size; i++)
            bytes[i] = (uint8_t)(i % 29);
        fuzz_put_message(&messages, &(struct vkf_message){kind, bytes, size});
        bytes[size / 2]++;
        fuzz_put_message(&messages, &(struct vkf_message){kind, bytes, size});
        fuzz_put_message(&messages, &(struct vkf_message){kind, bytes + 1, size - 1});
        vkf_put(&wire, &(uint8_t){kind % 2 * 7}, 1);
        fuzz_frame(&wire, messages.bytes, messages.size);
        seed_write("frames", &wire);
        vkf_writer_finish(&messages);
    }
    free(bytes);
}

static void seed_updates(void)
{
    static struct vkf_tile_group scratch;
    struct vkf_picture picture = vkf_picture_of(FUZZ_PICTURE_EXTENT);
    struct vkf_writer w = {0};

    picture.pixels = calloc(1, vkf_picture_size(&picture));
    struct vkf_encoder *encoder = vkf_encoder_create(&picture, &(const char *){NULL});
    fuzz_require(encoder && picture.tile_count == 2);
    for (uint32_t frame = 0; frame < 3; frame++) {
        for (uint32_t i = 0; i < 200; i++)
            picture.pixels[i * 31 + frame] = i * 0x01020304;
        size_t start = vkf_put_start(&w, FUZZ_MESSAGE_UPDATE);
        vkf_put_tiles(&w, &picture, (bool[]){true, frame == 0}, SIZE_MAX, &scratch);
        fuzz_require(frame == 0 || vkf_put_video(&w, encoder, &picture, (bool[]){false, true}, VKF_KIB(1)));
        vkf_put_length(&w, start);
        if (frame != 1)
            seed_write("replies", &w);
    }
    vkf_encoder_destroy(encoder);
    free(picture.pixels);
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fputs("Usage: fuzz_seeds FOLDER\n", stderr);
        return EXIT_FAILURE;
    }
    folder = argv[1];
    seed_from_samples();
    seed_from_session();
    seed_from_connections();
    seed_updates();
    seed_frames(40);
    seed_frames(3000);
    seed_frames(VKF_MAX_FRAME + 100);
    return EXIT_SUCCESS;
}
