// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

/// Marks what the shared libraries export. Everything else is hidden.
#define PSCC_API __attribute__((visibility("default")))
