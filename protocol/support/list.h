/* An intrusive circular list, whose head is a node too. Not thread-safe. */
#pragma once

#include <stdbool.h>

#include "vkferry/macros.h"

struct vkf_list {
    struct vkf_list *previous, *next;
};

static inline void vkf_list_init(struct vkf_list *head)
{
    head->previous = head->next = head;
}

static inline bool vkf_list_is_empty(const struct vkf_list *head)
{
    return head->next == head;
}

static inline void vkf_list_append(struct vkf_list *head, struct vkf_list *node)
{
    *node = (struct vkf_list){head->previous, head};
    head->previous->next = node;
    head->previous = node;
}

static inline void vkf_list_remove(struct vkf_list *node)
{
    node->previous->next = node->next;
    node->next->previous = node->previous;
    vkf_list_init(node);
}

/* The body may remove `node`. */
// NOLINTBEGIN(bugprone-macro-parentheses): `node` is being declared.
#define vkf_list_for_each(node, head)                                                                                  \
    for (struct vkf_list *node = (head)->next, *node##_next = node->next; node != (head);                              \
         node = node##_next, node##_next = node->next)
// NOLINTEND(bugprone-macro-parentheses)
