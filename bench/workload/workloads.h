/*
 * The workloads, which docs/performance.md describes. Each checks what the device produced and returns a time in the
 * unit that main.c lists for it. Those that repeat run one round more than they are given, untimed, to warm up.
 */
#pragma once

#include "bench/workload/kit.h"

typedef double workload(const struct bench *bench, uint32_t amount);

workload run_record, run_frames, run_startup, run_commands; /* drawing.c */
workload run_objects, run_population;                       /* objects.c */
workload run_event, run_ping, run_bigmap, run_idle;         /* latency.c */
workload run_transfer, run_mapping;                         /* bulk.c */
workload run_echo;                                          /* echo.c, which needs no device */
