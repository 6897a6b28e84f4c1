/* The subcommands of `vkferry`. Each takes the arguments from its own name on, and returns the exit status. */
#pragma once

/* From 125 on, these follow env(1) and the shells. */
enum {
    VKF_EXIT_USAGE = 2,
    VKF_EXIT_SETUP_FAILED = 125,
    VKF_EXIT_CANNOT_EXECUTE = 126,
    VKF_EXIT_NOT_FOUND = 127,
    VKF_EXIT_SIGNAL_BASE = 128,
};

int vkf_command_cdi(int argc, char **argv);
int vkf_command_doctor(int argc, char **argv);
int vkf_command_run(int argc, char **argv);
int vkf_command_status(int argc, char **argv);
int vkf_command_token(int argc, char **argv);
