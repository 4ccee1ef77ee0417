// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/front_end/baseband.h"
#include "modem/logbook.h"

#include <memory>

namespace gr::pscc::modem
{

/// The part of a receiver that knows one version of the burst: from baseband to the logbook.
class reception
{
public:
    reception() = default;
    reception(const reception&) = delete;
    reception& operator=(const reception&) = delete;
    virtual ~reception() = default;

    /// Does all the work that the baseband so far allows. The results must be the same however the
    /// stream is cut. Returns the first sample that it still needs.
    virtual std::int64_t advance(const baseband& baseband, logbook& log) = 0;

    /// Works to the end of a baseband that is finished, and goes back to the start of a stream.
    virtual void finish(const baseband& baseband, logbook& log) = 0;

    virtual int threads() const = 0;
};

std::unique_ptr<reception> receive_version1(const link& link, int max_threads);
std::unique_ptr<reception> receive_version2(const link& link, int max_threads);

} // namespace gr::pscc::modem
