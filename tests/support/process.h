/* Child processes with captured output and time limits. A child is killed when the thread that started it ends. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

/* How long the rig waits for what should happen at once. Generous, as it only keeps a failure from hanging. */
#define VKF_RIG_PATIENCE_MS 30000

struct vkf_rig_command {
    const char *const *argv;        /* VKF_STRINGS(...); the program is looked up in PATH */
    const char *const *environment; /* changes, as vkf_rig_set_environment() takes them */
    const char *folder;             /* where it runs; NULL for here */
    bool merge_output;              /* standard output goes where standard error does */
    unsigned limit_ms;              /* for vkf_rig_run() and vkf_rig_process_wait(); 0 for the rig's patience */
};

struct vkf_rig_process {
    pid_t pid; /* also the id of its process group */
    int out;   /* files for vkf_rig_read_fd() */
    int err;
    unsigned limit_ms;
    char name[64];
};

struct vkf_rig_outcome {
    int status; /* the exit status, or 128 plus the fatal signal */
    char *out;
    char *err;
};

/* Runs a command to its end. Passing the time limit fails the test. */
struct vkf_rig_outcome vkf_rig_run(const struct vkf_rig_command *command);

/* The same, but any status other than 0 fails the test too, showing the output. */
struct vkf_rig_outcome vkf_rig_run_successfully(const struct vkf_rig_command *command);

void vkf_rig_outcome_finish(struct vkf_rig_outcome *outcome);

void vkf_rig_process_start(struct vkf_rig_process *process, const struct vkf_rig_command *command);
bool vkf_rig_process_is_running(const struct vkf_rig_process *process);

/* Waits for the end and returns the status, as in vkf_rig_outcome. Passing the time limit fails the test. */
int vkf_rig_process_wait(struct vkf_rig_process *process);

/* Waits until `text` and the end of its line are in standard error. Returns the rest of that line, for free(). */
char *vkf_rig_process_await_line(struct vkf_rig_process *process, const char *text);

/* Kills what is left of the process group and closes the files. */
void vkf_rig_process_finish(struct vkf_rig_process *process);

/* The entries of /proc/PID/FOLDER, for comparing with an earlier count. */
unsigned vkf_count_in_proc(pid_t pid, const char *folder);
