#include "client_icd/core/process.h"

#include <stdlib.h>

#include "client_icd/core/debug.h"
#include "client_icd/link/link.h"
#include "protocol/stream/stream.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct vkf_list instances = {&instances, &instances};

static void for_each_link(void (*visit)(struct vkf_link *link))
{
    vkf_list_for_each (node, &instances) {
        struct vkf_link *link = VKF_CONTAINER_OF(node, struct vkf_instance, node)->base.link;
        if (link)
            visit(link);
    }
}

/* Takes every lock that guards data, in the order in which they nest. None is held while blocked on the network. */
static void before_fork(void)
{
    pthread_mutex_lock(&lock);
    for_each_link(vkf_link_freeze);
    vkf_object_table_lock();
}

static void after_fork_in_parent(void)
{
    vkf_object_table_unlock();
    for_each_link(vkf_link_thaw);
    pthread_mutex_unlock(&lock);
}

static void after_fork_in_child(void)
{
    vkf_debug_after_fork();
    for_each_link(vkf_link_disown);
    after_fork_in_parent();
}

/* The C library removes these handlers when it unloads the driver. */
__attribute__((constructor)) static void on_load(void)
{
    pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child);
}

static void announce_exit_on(struct vkf_link *link)
{
    link->closing = true;
    vkf_stream_announce_exit(&link->channel);
}

static void announce_exit(void)
{
    pthread_mutex_lock(&lock);
    for_each_link(announce_exit_on);
    pthread_mutex_unlock(&lock);
}

static void register_exit_handler(void)
{
    atexit(announce_exit);
}

void vkf_process_outlast_openssl(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, register_exit_handler);
}

/* Many programs exit without destroying their instance. */
__attribute__((destructor)) static void on_unload(void)
{
    announce_exit();
    pthread_mutex_lock(&lock);
    for_each_link(vkf_stats_write);
    if (vkf_list_is_empty(&instances))
        vkf_object_table_trim();
    pthread_mutex_unlock(&lock);
}

void vkf_process_add(struct vkf_instance *instance)
{
    pthread_mutex_lock(&lock);
    vkf_list_append(&instances, &instance->node);
    pthread_mutex_unlock(&lock);
}

void vkf_process_remove(struct vkf_instance *instance)
{
    pthread_mutex_lock(&lock);
    vkf_list_remove(&instance->node);
    pthread_mutex_unlock(&lock);
}
