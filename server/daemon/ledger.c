#include "server/daemon/ledger.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "protocol/support/shared_file.h"
#include "vkferry/macros.h"

int vkf_account_init(struct vkf_account *account)
{
    const int file = vkf_shared_file_create("vkferry-tally", sizeof *account->tally);
    const void *page = file < 0 ? MAP_FAILED : mmap(NULL, sizeof *account->tally, PROT_READ, MAP_SHARED, file, 0);

    *account = (struct vkf_account){.tally = page == MAP_FAILED ? NULL : page};
    if (!account->tally && file >= 0)
        close(file);
    return account->tally ? file : -1;
}

void vkf_account_finish(struct vkf_account *account)
{
    if (account->tally)
        munmap((void *)account->tally, sizeof *account->tally);
}

/* The last byte stays zero. */
static void copy_name(char *to, const char *from)
{
    memcpy(to, from, VKF_TALLY_NAME_SIZE - 1);
}

void vkf_account_update(struct vkf_account *account, struct vkf_ledger *ledger)
{
    const struct vkf_tally *tally = account->tally;
    if (!tally)
        return;

    for (size_t i = 0; i < VKF_COUNTER_COUNT; i++) {
        const uint64_t claimed = tally->counters[i];
        const uint64_t now = VKF_MAX(claimed, account->counters[i]);
        ledger->counters[i] += now - account->counters[i];
        account->counters[i] = now;
    }
    account->device_memory = tally->device_memory;
    account->host_memory = tally->host_memory;
    copy_name(account->program, tally->program);
    copy_name(account->application, tally->application);
    copy_name(account->device, tally->device);
}
