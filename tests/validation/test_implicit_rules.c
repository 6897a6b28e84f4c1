/* The rules generated from vk.xml, for every vkCmd*, against their wording in validusage.json. */
#include <stdio.h>

#include "generated/rules.h"
#include "tests/validation/machine.h"

/* Those that this edition of the specification has. Ends with NULL. */
static const struct vkf_rules *described[1024];

static const char *vuid_of(const struct vkf_rules *rules, const char *rule)
{
    static char vuid[160];

    snprintf(vuid, sizeof vuid, "VUID-%s-%s", rules->name, rule);
    return vuid;
}

/* On Debian 12 the commands of one extension come from the generator's supplement. */
static int list_described(void **state VKF_UNUSED)
{
    size_t count = 0;

    for (const struct vkf_rules *const *row = vkf_all_rules; *row; row++) {
        assert_true(count + 1 < VKF_COUNT(described));
        if (!strstr((*row)->name, "CmdSetRendering") || spec_text(vuid_of(*row, "commandBuffer-recording")))
            described[count++] = *row;
    }
    return 0;
}

static bool spec_says(const struct vkf_rules *rules, const char *rule, const char *words)
{
    const char *text = spec_text(vuid_of(rules, rule));

    return text && strcasestr(text, words);
}

/* Later editions allow labels anywhere. */
static bool is_label(const struct vkf_rules *rules)
{
    return strstr(rules->name, "DebugUtilsLabel");
}

static void expect_rule(struct vkf_recording *recording, const struct vkf_rules *rules, const char *rule, bool broken)
{
    vkf_recording_refresh(recording);
    bool routine = vkf_is_routine(recording, rules);
    bool allowed = vkf_check_command(recording, rules, 0);

    if (machine_reported(vuid_of(rules, rule)) != broken)
        vkf_fail("%s was %sreported", vuid_of(rules, rule), broken ? "not " : "");
    assert_false(broken && (routine || allowed));
    machine_teardown(NULL);
}

static struct vkf_recording *primary(void)
{
    return machine_begin((struct vkf_recording_traits){0});
}

static void every_command_is_allowed_somewhere(void **state VKF_UNUSED)
{
    unsigned count = 0;

    for (const struct vkf_rules *const *row = described; *row; row++) {
        const struct vkf_rules *rules = *row;
        struct vkf_recording *recording = primary();
        recording->open.pass.kind = spec_says(rules, "renderpass", "inside of") ? VKF_RENDER_PASS : VKF_NO_PASS;
        vkf_recording_refresh(recording);
        assert_true(vkf_check_command(recording, rules, 0));
        assert_true(vkf_is_routine(recording, rules));
        machine_expect(NULL);
        machine_teardown(NULL);
        count++;
    }
    assert_true(count > 100);
}

static void every_command_needs_the_recording_state(void **state VKF_UNUSED)
{
    for (const struct vkf_rules *const *row = described; *row; row++) {
        const struct vkf_rules *rules = *row;
        struct vkf_recording *recording = primary();
        vkf_recording_reset(recording);
        spec_assert_known(vuid_of(rules, "commandBuffer-recording"));
        expect_rule(recording, rules, "commandBuffer-recording", true);
    }
}

static void level_follows_the_specification(void **state VKF_UNUSED)
{
    for (const struct vkf_rules *const *row = described; *row; row++) {
        const struct vkf_rules *rules = *row;
        expect_rule(machine_begin((struct vkf_recording_traits){.secondary = true}), rules, "bufferlevel",
                    spec_says(rules, "bufferlevel", "primary"));
    }
}

static void render_pass_scope_follows_the_specification(void **state VKF_UNUSED)
{
    for (const struct vkf_rules *const *row = described; *row; row++) {
        const struct vkf_rules *rules = *row;
        expect_rule(primary(), rules, "renderpass", spec_says(rules, "renderpass", "inside of"));
        struct vkf_recording *inside = primary();
        inside->open.pass.kind = VKF_RENDER_PASS;
        expect_rule(inside, rules, "renderpass", spec_says(rules, "renderpass", "outside of"));
    }
}

static void video_scope_follows_the_specification(void **state VKF_UNUSED)
{
    for (const struct vkf_rules *const *row = described; *row; row++) {
        const struct vkf_rules *rules = *row;
        struct vkf_recording *inside = primary();
        inside->open.video_coding = true;
        expect_rule(inside, rules, "videocoding", !is_label(rules) && spec_says(rules, "videocoding", "outside of"));
    }
}

static void queue_follows_the_specification(void **state VKF_UNUSED)
{
    const char *rule = "commandBuffer-cmdpool";

    for (const struct vkf_rules *const *row = described; *row; row++) {
        const struct vkf_rules *rules = *row;
        bool transfer = is_label(rules) || spec_says(rules, rule, "transfer");
        expect_rule(machine_begin((struct vkf_recording_traits){.queue_flags = VK_QUEUE_TRANSFER_BIT}), rules, rule,
                    !transfer);
        expect_rule(machine_begin((struct vkf_recording_traits){.queue_flags = VK_QUEUE_COMPUTE_BIT}), rules, rule,
                    !transfer && !spec_says(rules, rule, "compute"));
        expect_rule(machine_begin((struct vkf_recording_traits){.queue_flags = VK_QUEUE_GRAPHICS_BIT}), rules, rule,
                    !transfer && !spec_says(rules, rule, "graphics"));
    }
}

static bool only_sets_state(const struct vkf_rules *rules)
{
    if (strstr(rules->name, "SetEvent"))
        return false;
    for (const char *const *word =
             VKF_STRINGS("CmdSet", "CmdBind", "CmdPush", "Label", "TransformFeedback", "ExecuteCommands");
         *word; word++) {
        if (strstr(rules->name, *word))
            return true;
    }
    return false;
}

static void only_state_commands_may_follow_a_suspension(void **state VKF_UNUSED)
{
    for (const struct vkf_rules *const *row = described; *row; row++) {
        const struct vkf_rules *rules = *row;
        struct vkf_recording *suspended = primary();
        suspended->suspension.suspends = 1;
        expect_rule(suspended, rules, "suspended", !only_sets_state(rules));
    }
}

static void required_pointers_have_rules_of_that_name(void **state VKF_UNUSED)
{
    for (const struct vkf_rules *const *row = described; *row; row++) {
        const struct vkf_rules *rules = *row;
        for (uint32_t i = 0; i < VKF_MAX_REQUIRED_POINTERS && rules->pointers[i]; i++) {
            char rule[96];
            snprintf(rule, sizeof rule, "%s-parameter", rules->pointers[i]);
            assert_true(spec_says(rules, rule, "valid pointer"));
            assert_false(spec_says(rules, rule, "is not <code>NULL"));
            assert_false(
                vkf_check_command(machine_begin((struct vkf_recording_traits){.warn_only = true}), rules, 1u << i));
            assert_true(machine_reported(vuid_of(rules, rule)));
            machine_teardown(NULL);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(every_command_is_allowed_somewhere, machine_teardown),
        cmocka_unit_test_teardown(every_command_needs_the_recording_state, machine_teardown),
        cmocka_unit_test_teardown(level_follows_the_specification, machine_teardown),
        cmocka_unit_test_teardown(render_pass_scope_follows_the_specification, machine_teardown),
        cmocka_unit_test_teardown(video_scope_follows_the_specification, machine_teardown),
        cmocka_unit_test_teardown(queue_follows_the_specification, machine_teardown),
        cmocka_unit_test_teardown(only_state_commands_may_follow_a_suspension, machine_teardown),
        cmocka_unit_test_teardown(required_pointers_have_rules_of_that_name, machine_teardown),
    };

    return cmocka_run_group_tests(tests, list_described, NULL);
}
