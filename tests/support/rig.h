/*
 * The whole test rig in one include; selftest/test_rig.c shows it in use.
 *
 * A rig function that cannot do its job fails the running test, so none returns an error. For that reason they belong
 * on the test's main thread. The build defines the paths VKF_RIG_DAEMON, VKF_RIG_COMMAND, VKF_RIG_MANIFEST,
 * VKF_RIG_LAVAPIPE and VKF_RIG_SWIFTSHADER.
 */
#pragma once

#include "tests/support/capture.h"
#include "tests/support/check.h"
#include "tests/support/commands.h"
#include "tests/support/device.h"
#include "tests/support/environment.h"
#include "tests/support/messages.h"
#include "tests/support/objects.h"
#include "tests/support/passes.h"
#include "tests/support/pipelines.h"
#include "tests/support/process.h"
#include "tests/support/random.h"
#include "tests/support/resources.h"
#include "tests/support/server.h"
#include "tests/support/stats.h"
#include "tests/support/switches.h"
#include "tests/support/variant.h"
#include "vkferry/macros.h"
