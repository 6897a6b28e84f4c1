#include "protocol/transport/address.h"

#include <arpa/inet.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/un.h>

#include "vkferry/macros.h"

_Static_assert(VKF_ADDRESS_PATH_SIZE == sizeof((struct sockaddr_un){0}.sun_path), "a path fills a socket address");

#define FORMS "write unix:PATH, tcp://HOST:PORT, tls://HOST:PORT or vsock://CID:PORT"

/* The text that is still to be read, and where a cause goes. */
struct parser {
    const char *at;
    const char *end;
    char *error;
    size_t error_size;
};

VKF_PRINTF(2) static bool fail(const struct parser *parser, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(parser->error, parser->error_size, format, arguments);
    va_end(arguments);
    return false;
}

static size_t remaining(const struct parser *parser)
{
    return (size_t)(parser->end - parser->at);
}

/* Not <ctype.h>: the application's locale must not change what an address means. */
static bool is_space(char c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static int to_lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

static bool take(struct parser *parser, const char *prefix)
{
    size_t length = strlen(prefix);

    if (remaining(parser) < length)
        return false;
    for (size_t i = 0; i < length; i++) {
        if (to_lower(parser->at[i]) != prefix[i])
            return false;
    }
    parser->at += length;
    return true;
}

bool vkf_parse_decimal(const char *text, size_t length, uint32_t max, uint32_t *value)
{
    uint64_t number = 0;

    for (size_t i = 0; i < length; i++) {
        if (text[i] < '0' || text[i] > '9')
            return false;
        number = number * 10 + (uint64_t)(text[i] - '0');
        if (number > max)
            return false;
    }
    *value = (uint32_t)number;
    return length > 0;
}

static bool parse_path(struct parser *parser, struct vkf_address *address)
{
    size_t length = remaining(parser);

    if (length == 0)
        return fail(parser, "the socket path is missing");
    if (length >= sizeof address->path)
        return fail(parser, "the socket path has %zu bytes and the limit is %zu", length, sizeof address->path - 1);
    address->scheme = VKF_SCHEME_UNIX;
    memcpy(address->path, parser->at, length);
    return true;
}

static bool take_host(struct parser *parser, const char *end, struct vkf_address *address)
{
    size_t length = (size_t)(end - parser->at);

    if (length == 0)
        return fail(parser, "the host is missing");
    if (length >= sizeof address->host)
        return fail(parser, "the host has %zu bytes and the limit is %zu", length, sizeof address->host - 1);
    memcpy(address->host, parser->at, length);
    parser->at = end;
    return true;
}

static bool is_name(const char *text)
{
    size_t length = strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_");

    return length > 0 && text[length] == '\0';
}

static bool is_ipv6(const char *host)
{
    const char *zone = strchrnul(host, '%');
    char number[VKF_ADDRESS_HOST_SIZE];
    struct in6_addr binary;

    snprintf(number, sizeof number, "%.*s", (int)(zone - host), host);
    return inet_pton(AF_INET6, number, &binary) == 1 && (!*zone || is_name(zone + 1));
}

static bool parse_bracketed_host(struct parser *parser, struct vkf_address *address)
{
    const char *bracket = memchr(parser->at, ']', remaining(parser));

    if (!bracket)
        return fail(parser, "the closing bracket is missing");
    if (!take_host(parser, bracket, address))
        return false;
    parser->at++;
    return is_ipv6(address->host) || fail(parser, "\"%s\" is in brackets but is not an IPv6 address", address->host);
}

static bool parse_plain_host(struct parser *parser, struct vkf_address *address)
{
    const char *colon = memrchr(parser->at, ':', remaining(parser));

    if (!take_host(parser, colon ? colon : parser->end, address))
        return false;
    if (strchr(address->host, ':'))
        return fail(parser, "too many colons; an IPv6 host goes in brackets, as in tcp://[::1]:7800");
    return is_name(address->host) || fail(parser, "\"%s\" is not a host name", address->host);
}

static bool parse_port(struct parser *parser, uint32_t max, struct vkf_address *address)
{
    if (!take(parser, ":") || remaining(parser) == 0)
        return fail(parser, "the port is missing; " FORMS);
    return vkf_parse_decimal(parser->at, remaining(parser), max, &address->port) ||
           fail(parser, "the port \"%.*s\" is not a number from 0 to %u", (int)remaining(parser), parser->at, max);
}

static bool parse_host_and_port(struct parser *parser, enum vkf_scheme scheme, struct vkf_address *address)
{
    address->scheme = scheme;
    return (take(parser, "[") ? parse_bracketed_host(parser, address) : parse_plain_host(parser, address)) &&
           parse_port(parser, UINT16_MAX, address);
}

/* The kernel reads the highest value of either number as "any". */
static bool parse_cid_and_port(struct parser *parser, struct vkf_address *address)
{
    const char *cid = parser->at;
    const char *colon = memchr(cid, ':', remaining(parser));
    const size_t length = colon ? (size_t)(colon - cid) : remaining(parser);

    address->scheme = VKF_SCHEME_VSOCK;
    if (length == 0)
        return fail(parser, "the CID is missing; a guest reaches its host as vsock://2:PORT");
    if (length == strlen("any") && take(parser, "any"))
        address->cid = VKF_ANY_CID;
    else if (!vkf_parse_decimal(cid, length, UINT32_MAX - 1, &address->cid))
        return fail(parser, "the CID \"%.*s\" is neither \"any\" nor a number from 0 to %u", (int)length, cid,
                    UINT32_MAX - 1);
    parser->at = cid + length;
    return parse_port(parser, UINT32_MAX - 1, address);
}

static bool parse_without_scheme(struct parser *parser, struct vkf_address *address)
{
    const char *separator = memmem(parser->at, remaining(parser), "://", 3);

    if (separator)
        return fail(parser, "unknown scheme \"%.*s\"; " FORMS, (int)(separator - parser->at), parser->at);
    if (*parser->at == '/' || *parser->at == '.')
        return fail(parser, "a socket path needs unix: before it");
    return parse_host_and_port(parser, VKF_SCHEME_TCP, address);
}

bool vkf_address_parse(struct vkf_address *address, const char *text, char *error, size_t error_size)
{
    struct parser parser = {.at = text, .end = text + strlen(text), .error = error, .error_size = error_size};

    *address = (struct vkf_address){0};
    while (parser.at < parser.end && is_space(*parser.at))
        parser.at++;
    while (parser.at < parser.end && is_space(parser.end[-1]))
        parser.end--;

    if (remaining(&parser) == 0)
        return fail(&parser, "the address is empty; " FORMS);
    if (take(&parser, "unix:"))
        return parse_path(&parser, address);
    if (take(&parser, "tcp://"))
        return parse_host_and_port(&parser, VKF_SCHEME_TCP, address);
    if (take(&parser, "tls://"))
        return parse_host_and_port(&parser, VKF_SCHEME_TLS, address);
    if (take(&parser, "vsock://"))
        return parse_cid_and_port(&parser, address);
    return parse_without_scheme(&parser, address);
}

const char *vkf_address_format(const struct vkf_address *address, char *text, size_t text_size)
{
    const char *scheme = address->scheme == VKF_SCHEME_TLS ? "tls" : "tcp";

    if (address->scheme == VKF_SCHEME_UNIX)
        snprintf(text, text_size, "unix:%s", address->path);
    else if (address->scheme == VKF_SCHEME_VSOCK && address->cid == VKF_ANY_CID)
        snprintf(text, text_size, "vsock://any:%u", address->port);
    else if (address->scheme == VKF_SCHEME_VSOCK)
        snprintf(text, text_size, "vsock://%u:%u", address->cid, address->port);
    else if (strchr(address->host, ':'))
        snprintf(text, text_size, "%s://[%s]:%u", scheme, address->host, address->port);
    else
        snprintf(text, text_size, "%s://%s:%u", scheme, address->host, address->port);
    return text;
}
