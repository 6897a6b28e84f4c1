#include "tests/fuzz/seeds.h"

enum { BEFORE_THE_BREAK = 20 };

void seed_connection(enum fuzz_part part, const void *bytes, size_t size)
{
    struct vkf_writer w = {0};

    fuzz_put_message(&w, &(struct vkf_message){part, bytes, size});
    seed_write("handshake", &w);
}

void seed_put_first_frame(struct vkf_writer *w, const struct vkf_message *message)
{
    const uint32_t size = (uint32_t)(message->size + 2 * sizeof(uint32_t));
    const struct vkf_frame_header header = {.wire_size = size, .size = size};

    vkf_put(w, VKF_PREAMBLE, sizeof VKF_PREAMBLE);
    vkf_put(w, &header, sizeof header);
    fuzz_put_message(w, message);
}

static void put_record(struct vkf_writer *w, enum vkf_record_type type, const uint8_t *bytes, size_t size)
{
    const struct vkf_record record = {type << VKF_RECORD_TYPE_SHIFT | (uint32_t)size, 0};

    vkf_put(w, &record, sizeof record);
    vkf_put(w, bytes, size);
}

static size_t begin_connection(struct vkf_writer *w, enum fuzz_part reader, uint32_t attempt)
{
    const size_t start = vkf_put_start(w, reader);
    const uint64_t received = attempt == 1 ? 0 : BEFORE_THE_BREAK;
    struct vkf_answer answer = vkf_refusal("");

    answer.resume_ms = 30000;
    answer.received = received;
    if (reader == FUZZ_PART_CLIENT_STREAM)
        vkf_put(w, &answer, sizeof answer);
    else
        vkf_put(w, &(struct vkf_opening){.received = received, .attempt = attempt, .fresh = attempt == 1},
                sizeof(struct vkf_opening));
    return start;
}

/* One message, in the middle of which the connection breaks. */
static void seed_resumption(enum fuzz_part reader, size_t size, enum vkf_record_type last)
{
    struct vkf_writer frames = {0};
    struct vkf_writer w = {0};
    uint8_t *zeros = calloc(1, size);

    seed_put_first_frame(&frames, &(struct vkf_message){0, zeros, size});
    size_t start = begin_connection(&w, reader, 1);
    put_record(&w, VKF_RECORD_DATA, frames.bytes, BEFORE_THE_BREAK);
    vkf_put_length(&w, start);
    start = begin_connection(&w, reader, 2);
    put_record(&w, VKF_RECORD_DATA, frames.bytes + BEFORE_THE_BREAK, frames.size - BEFORE_THE_BREAK);
    put_record(&w, last, NULL, 0);
    vkf_put_length(&w, start);
    seed_write("handshake", &w);
    vkf_writer_finish(&frames);
    free(zeros);
}

static void seed_tls_hello(bool fresh)
{
    struct vkf_tls *tls = vkf_tls_create_client(&(struct vkf_route){.key = fuzz_key(), .fresh = fresh});

    fuzz_require(tls && vkf_tls_shake(tls) == VKF_WAITING);
    seed_connection(FUZZ_PART_TLS_PORT, tls->outbox.bytes, tls->outbox.end);
    vkf_tls_destroy(tls);
}

void seed_from_connections(void)
{
    const struct vkf_answer refusal = vkf_refusal(VKF_UNKNOWN_SESSION);
    const uint8_t alert[] = {21, 3, 3, 0, 2, 2, VKF_ALERT_UNKNOWN_TOKEN};
    struct vkf_opening opening = {.attempt = 1, .fresh = 1};

    vkf_opening_sign(&opening, (uint8_t[VKF_SIPHASH_KEY_SIZE]){2});
    seed_connection(FUZZ_PART_PLAIN_PORT, &opening, sizeof opening);
    seed_connection(FUZZ_PART_SERVER_STREAM, &opening, sizeof opening);
    seed_connection(FUZZ_PART_CLIENT_STREAM, &refusal, sizeof refusal);
    seed_connection(FUZZ_PART_CLIENT_TLS, &refusal, sizeof refusal);
    seed_connection(FUZZ_PART_CLIENT_TLS, alert, sizeof alert);
    seed_tls_hello(true);
    seed_tls_hello(false);
    for (enum fuzz_part reader = FUZZ_PART_SERVER_STREAM; reader <= FUZZ_PART_CLIENT_STREAM; reader++) {
        seed_resumption(reader, 10, VKF_RECORD_END);
        seed_resumption(reader, 10, VKF_RECORD_LEAVING);
        seed_resumption(reader, 34000, VKF_RECORD_DATA);
    }
}
