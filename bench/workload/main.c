/* Times one workload on whichever driver the loader picks, and prints "NAME TIME UNIT". */
#include <stdio.h>
#include <string.h>

#include "bench/workload/workloads.h"

enum { USAGE_ERROR = 2, LARGEST_AMOUNT = 100000000 };
enum need { NEEDS_NOTHING, NEEDS_DEVICE, NEEDS_MAPPING };

static const struct entry {
    const char *name;
    workload *run;
    enum need need;
    uint32_t amount;
    const char *amount_of, *unit;
} entries[] = {
    {"record", run_record, NEEDS_DEVICE, 10, "recordings", "ns/command"},
    {"frames", run_frames, NEEDS_DEVICE, 100, "frames", "us/frame"},
    {"objects", run_objects, NEEDS_DEVICE, 20000, "objects", "us/object"},
    {"event", run_event, NEEDS_DEVICE, 2000, "rounds", "us/round"},
    {"ping", run_ping, NEEDS_MAPPING, 2000, "rounds", "us/round"},
    {"bigmap", run_bigmap, NEEDS_MAPPING, 500, "rounds", "us/round"},
    {"transfer", run_transfer, NEEDS_MAPPING, 10, "rounds", "us/round"},
    {"startup", run_startup, NEEDS_DEVICE, 1, "run, always", "us"},
    {"idle", run_idle, NEEDS_DEVICE, 1, "run, always", "us"},
    {"commands", run_commands, NEEDS_DEVICE, 60000, "commands", "us"},
    {"population", run_population, NEEDS_DEVICE, 20000, "objects", "us"},
    {"mapping", run_mapping, NEEDS_MAPPING, 32, "MiB", "us"},
    {"echo", run_echo, NEEDS_NOTHING, 5000, "rounds", "us/round"},
};

static void print_usage(FILE *out)
{
    fputs("Usage: vkferry-workload WORKLOAD [AMOUNT]\n"
          "       vkferry-workload --device\n\n"
          "The workloads, and their amounts by default:\n",
          out);
    for (size_t i = 0; i < VKF_COUNT(entries); i++)
        fprintf(out, "  %-11s %u %s\n", entries[i].name, entries[i].amount, entries[i].amount_of);
    fputs("\nWORKLOAD_UNMAPPED=1  maps no memory, for drivers that cannot\n"
          "WORKLOAD_HOLD=1      keeps everything after the result, until standard input ends\n",
          out);
}

static void print_device(void)
{
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &driver};
    struct gpu gpu;

    gpu_init(&gpu, BENCH_VERSION);
    vkGetPhysicalDeviceProperties2(gpu.physical, &all);
    printf("%s, %s\n", all.properties.deviceName, driver.driverInfo);
    gpu_finish(&gpu);
}

static bool is_on(const char *variable)
{
    const char *value = getenv(variable);

    return value && strcmp(value, "1") == 0;
}

static const struct entry *find_entry(const char *name)
{
    for (size_t i = 0; i < VKF_COUNT(entries); i++) {
        if (strcmp(entries[i].name, name) == 0)
            return &entries[i];
    }
    errx(USAGE_ERROR, "there is no workload \"%s\". Try --help.", name);
}

static uint32_t parse_amount(const char *text)
{
    char *end;
    const long long amount = strtoll(text, &end, 10);

    if (*end || amount < 1 || amount > LARGEST_AMOUNT)
        errx(USAGE_ERROR, "the amount must be a number from 1 to %d, and not \"%s\"", LARGEST_AMOUNT, text);
    return (uint32_t)amount;
}

static void run(const struct entry *entry, uint32_t amount)
{
    struct bench bench = {.unmapped = is_on("WORKLOAD_UNMAPPED")};

    if (bench.unmapped && entry->need == NEEDS_MAPPING)
        errx(USAGE_ERROR, "%s needs mapped memory, and WORKLOAD_UNMAPPED is set", entry->name);
    if (entry->need != NEEDS_NOTHING)
        bench_init(&bench);
    printf("%s %.3f %s\n", entry->name, entry->run(&bench, amount), entry->unit);
    fflush(stdout);
    while (is_on("WORKLOAD_HOLD") && getchar() != EOF)
        continue;
}

int main(int argc, char **argv)
{
    if (argc < 2 || argc > 3) {
        print_usage(stderr);
        return USAGE_ERROR;
    }
    if (strcmp(argv[1], "--help") == 0) {
        print_usage(stdout);
    } else if (strcmp(argv[1], "--device") == 0) {
        print_device();
    } else {
        const struct entry *entry = find_entry(argv[1]);
        run(entry, argc == 3 ? parse_amount(argv[2]) : entry->amount);
    }
    return EXIT_SUCCESS;
}
