/* What users write. Each input is read as an address, as a token file, and as a name to show. None is then used. */
#include "protocol/stream/token.h"
#include "protocol/support/text.h"
#include "protocol/transport/address.h"
#include "tests/fuzz/fuzz.h"

static void check_address(const char *text)
{
    struct vkf_address first;
    struct vkf_address second;
    char cause[VKF_CAUSE_SIZE] = "";
    char written[VKF_ADDRESS_TEXT_SIZE];

    if (!vkf_address_parse(&first, text, cause, sizeof cause)) {
        fuzz_require(*cause);
        return;
    }
    fuzz_require(vkf_address_parse(&second, vkf_address_format(&first, written, sizeof written), cause, sizeof cause));
    fuzz_require(first.scheme == second.scheme && first.cid == second.cid && first.port == second.port);
    fuzz_require(strcmp(first.path, second.path) == 0 && strcmp(first.host, second.host) == 0);
}

static void check_tokens(const uint8_t *bytes, size_t size)
{
    struct vkf_array tokens = {0};
    char cause[VKF_CAUSE_SIZE] = "";

    if (!vkf_tokens_parse(&tokens, bytes, size, cause, sizeof cause))
        fuzz_require(*cause && !tokens.items);
    vkf_array_for_each (const struct vkf_token, token, &tokens) {
        const size_t length = strnlen(token->text, sizeof token->text);
        fuzz_require(length >= VKF_SHORTEST_TOKEN && length <= VKF_LONGEST_TOKEN);
        for (size_t i = 0; i < length; i++)
            fuzz_require(token->text[i] > ' ' && token->text[i] <= '~');
        fuzz_require(memchr(token->name, 0, sizeof token->name));
    }
    vkf_tokens_finish(&tokens);
}

static void check_escaping(const char *text)
{
    const size_t size = VKF_ESCAPED_SIZE(strlen(text));
    char *once = malloc(size);
    char *twice = malloc(size);

    fuzz_require(!strpbrk(vkf_text_for_json(once, size, text), "\n\r\x1b\xff"));
    fuzz_require(!strpbrk(vkf_text_for_line(once, size, text), "\n\r\x1b\xff"));
    fuzz_require(strcmp(vkf_text_for_line(twice, size, once), once) == 0);
    free(once);
    free(twice);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text = calloc(1, size + 1);

    check_address(memcpy(text, bytes, size));
    check_tokens(bytes, size);
    check_escaping(text);
    free(text);
    return 0;
}
