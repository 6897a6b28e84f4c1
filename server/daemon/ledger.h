/* What the daemon has counted since it started. For the loop's thread. */
#pragma once

#include <stdbool.h>

#include "server/worker/tally.h"

/* clang-format off */
#define VKF_REFUSALS(X) \
    X(FULL, "max_sessions") \
    X(TENANT_FULL, "max_tenant_sessions") \
    X(DRAINING, "draining") \
    X(TOKEN, "token") \
    X(PROTOCOL, "protocol") \
    X(UNKNOWN_SESSION, "unknown_session") \
    X(NO_WORKER, "no_worker")

#define VKF_ENDINGS(X) \
    X(CLOSED, "closed") \
    X(FAILED, "failed") \
    X(CRASHED, "crashed") \
    X(STOPPED, "stopped")
/* clang-format on */

#define VKF_REFUSAL_CONSTANT(name, text) VKF_REFUSAL_##name,
enum vkf_refusal_kind { VKF_REFUSALS(VKF_REFUSAL_CONSTANT) VKF_REFUSAL_COUNT };

#define VKF_ENDING_CONSTANT(name, text) VKF_ENDING_##name,
enum vkf_ending { VKF_ENDINGS(VKF_ENDING_CONSTANT) VKF_ENDING_COUNT };

struct vkf_ledger {
    uint64_t started, reconnections, crashes;
    uint64_t refusals[VKF_REFUSAL_COUNT];
    uint64_t endings[VKF_ENDING_COUNT];
    uint64_t counters[VKF_COUNTER_COUNT]; /* of all sessions, as last read */
};

/* The daemon's end of a tally, and its own copy of what that said when it was last read. */
struct vkf_account {
    const struct vkf_tally *tally; /* or NULL */
    uint64_t counters[VKF_COUNTER_COUNT];
    uint64_t device_memory, host_memory;
    char program[VKF_TALLY_NAME_SIZE], application[VKF_TALLY_NAME_SIZE], device[VKF_TALLY_NAME_SIZE];
};

/* Returns the tally's file, for the caller to pass on and close. After -1, the account stays empty. */
int vkf_account_init(struct vkf_account *account);
void vkf_account_finish(struct vkf_account *account);

/* Reads the tally, and adds what is new to the ledger. */
void vkf_account_update(struct vkf_account *account, struct vkf_ledger *ledger);
