/* Workers are the same program, so each session would pay for loading an HTTP library. Only the request's first line
 * matters here. */
#include "server/daemon/monitor/http.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/support/text.h"
#include "server/daemon/monitor/metrics.h"

#define OK "200 OK"
#define UNAVAILABLE "503 Service Unavailable"

/* These write a body, and return the status. */

static const char *write_health(const struct vkf_http_desk *http, FILE *body)
{
    char fault[VKF_ESCAPED_SIZE(sizeof http->health->fault)];

    if (http->sessions->draining)
        fputs("draining\n", body);
    else
        fprintf(body, "%s\n",
                *http->health->fault ? vkf_text_for_line(fault, sizeof fault, http->health->fault) : "ok");
    return http->sessions->draining || *http->health->fault ? UNAVAILABLE : OK;
}

static bool asks_for(const char *target, const char *path)
{
    return strcspn(target, "? \r\n") == strlen(path) && strncmp(target, path, strlen(path)) == 0;
}

/* NULL if the answer has to wait. */
static const char *write_body(struct vkf_http_desk *http, const struct vkf_desk_request *request, FILE *body)
{
    const char *target = strchrnul(request->bytes, ' ');

    if (!asks_for(request->bytes, "GET") && !asks_for(request->bytes, "HEAD")) {
        fputs("only GET and HEAD are served\n", body);
        return "405 Method Not Allowed";
    }
    target += *target == ' ';
    if (!asks_for(target, "/metrics") && !asks_for(target, "/healthz")) {
        fputs("there are /metrics and /healthz\n", body);
        return "404 Not Found";
    }
    if (!http->sessions->draining && !vkf_health_refresh(http->health) &&
        (asks_for(target, "/healthz") || !http->health->has_verdict))
        return NULL;
    if (asks_for(target, "/healthz"))
        return write_health(http, body);
    return vkf_metrics_write(body, http->sessions, http->health) ? OK : UNAVAILABLE;
}

static void respond(FILE *out, const char *status, const char *body, bool head_only)
{
    fprintf(out,
            "HTTP/1.1 %s\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\nContent-Length: %zu\r\n"
            "X-Content-Type-Options: nosniff\r\nAllow: GET, HEAD\r\nConnection: close\r\n\r\n%s",
            status, strlen(body), head_only ? "" : body);
}

static enum vkf_desk_outcome answer(struct vkf_desk *desk, const struct vkf_desk_request *request, FILE *out)
{
    if (*request->bytes < 'A' || *request->bytes > 'Z') {
        respond(out, "400 Bad Request", "this port serves HTTP\n", false);
        return VKF_DESK_ANSWERED;
    }
    if (!strstr(request->bytes, "\n\r\n") && !strstr(request->bytes, "\n\n")) {
        if (request->size < VKF_LONGEST_REQUEST)
            return VKF_DESK_INCOMPLETE;
        respond(out, "431 Request Header Fields Too Large", "a request may have 8 KiB\n", false);
        return VKF_DESK_ANSWERED;
    }

    char *text = NULL;
    size_t size;
    FILE *body = open_memstream(&text, &size);
    const char *status =
        body ? write_body(VKF_CONTAINER_OF(desk, struct vkf_http_desk, desk), request, body) : UNAVAILABLE;
    const bool written = body && fclose(body) == 0;
    if (status)
        respond(out, written ? status : UNAVAILABLE, written ? text : "out of memory\n",
                asks_for(request->bytes, "HEAD"));
    free(text);
    return status ? VKF_DESK_ANSWERED : VKF_DESK_POSTPONED;
}

void vkf_http_desk_init(struct vkf_http_desk *http, struct vkf_sessions *sessions, struct vkf_health *health)
{
    *http = (struct vkf_http_desk){{.loop = sessions->loop, .answer = answer}, sessions, health};
    vkf_list_init(&http->desk.visitors);
}
