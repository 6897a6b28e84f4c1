/* SSL_get_error() is not used: it would take the program's own queued errors for ours. */
#include "protocol/stream/tls.h"

#include <limits.h>
#include <string.h>

#include "protocol/stream/openssl.h"
#include "vkferry/macros.h"

/* A full record, and a key update before it. */
enum { RECORD_ROOM = (16 << 10) + 512 };

static bool begin(struct vkf_tls *tls, bool may_write)
{
    if (!vkf_openssl_enter())
        return false;
    pthread_mutex_lock(&tls->lock);
    tls->may_write = may_write;
    tls->starved = false;
    return true;
}

static void end(struct vkf_tls *tls)
{
    pthread_mutex_unlock(&tls->lock);
    vkf_openssl_leave();
}

static void note_failure(struct vkf_tls *tls)
{
    const unsigned long error = vkf_openssl->ERR_peek_last_error();
    const char *text = vkf_openssl->ERR_reason_error_string(error);

    if (ERR_GET_LIB(error) == ERR_LIB_SSL && (unsigned)(ERR_GET_REASON(error) - SSL_AD_REASON_OFFSET) <= UINT8_MAX)
        tls->alert = ERR_GET_REASON(error) - SSL_AD_REASON_OFFSET;
    tls->cause = text ? text : "the peer has not proved that it has the token";
}

enum vkf_progress vkf_tls_shake(struct vkf_tls *tls)
{
    enum vkf_progress progress = VKF_FAILED;

    tls->cause = "the program has shut OpenSSL down";
    if (!begin(tls, true))
        return VKF_FAILED;
    if (vkf_openssl->SSL_do_handshake(tls->ssl) == 1)
        progress = vkf_openssl->SSL_session_reused(tls->ssl) ? VKF_DONE : VKF_FAILED;
    else if (tls->starved)
        progress = VKF_WAITING;
    if (progress == VKF_FAILED)
        note_failure(tls);
    end(tls);
    return progress;
}

static bool encrypt_record(struct vkf_tls *tls, struct iovec record)
{
    if (!begin(tls, true))
        return false;

    bool done = true;
    if (tls->until_rekey < record.iov_len) {
        done = vkf_openssl->SSL_key_update(tls->ssl, SSL_KEY_UPDATE_NOT_REQUESTED);
        tls->until_rekey = tls->rekey_interval;
    }
    tls->until_rekey -= record.iov_len;
    done = done && vkf_openssl->SSL_write(tls->ssl, record.iov_base, (int)record.iov_len) > 0;
    end(tls);
    return done;
}

/* A record's worth from `offset` on. Short parts are gathered, since each record has a cost of its own. */
static struct iovec next_record(struct vkf_tls *tls, const struct iovec *parts, size_t count, size_t offset)
{
    size_t size = 0;

    for (size_t i = 0; i < count && size < sizeof tls->gathered; i++) {
        const size_t skipped = VKF_MIN(offset, parts[i].iov_len);
        const size_t taken = VKF_MIN(parts[i].iov_len - skipped, sizeof tls->gathered - size);
        offset -= skipped;
        if (taken == sizeof tls->gathered)
            return (struct iovec){(char *)parts[i].iov_base + skipped, taken};
        if (taken)
            memcpy(tls->gathered + size, (char *)parts[i].iov_base + skipped, taken);
        size += taken;
    }
    return (struct iovec){tls->gathered, size};
}

ssize_t vkf_tls_encrypt(struct vkf_tls *tls, const struct iovec *parts, size_t count)
{
    size_t done = 0;

    while (tls->outbox.end + RECORD_ROOM <= VKF_TLS_BOX_SIZE) {
        const struct iovec record = next_record(tls, parts, count, done);
        if (record.iov_len == 0)
            break;
        if (!encrypt_record(tls, record))
            return -1;
        done += record.iov_len;
    }
    return (ssize_t)done;
}

ssize_t vkf_tls_decrypt(struct vkf_tls *tls, void *bytes, size_t size)
{
    size_t done = 0;

    while (done < size) {
        if (!begin(tls, false))
            return -1;
        const int got =
            vkf_openssl->SSL_read(tls->ssl, (char *)bytes + done, (int)VKF_MIN(size - done, (size_t)INT_MAX));
        const bool starved = tls->starved;
        end(tls);
        if (got <= 0)
            return starved ? (ssize_t)done : -1;
        done += (size_t)got;
    }
    return (ssize_t)done;
}
