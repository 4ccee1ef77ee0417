// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <string>

namespace gr::pscc
{

/// A few words on a value of the wrong type, however large it is.
std::string describe(const pmt::pmt_t& value);

/// A block that answers the PDUs on its port "in", or logs why it cannot.
class pdu_converter : virtual public gr::block
{
protected:
    pdu_converter();

    /// Publishes the answer, or throws.
    virtual void convert(const pmt::pmt_t& metadata, const pmt::pmt_t& data) = 0;

    const pmt::pmt_t d_out = pmt::mp("out");

private:
    void handle(const pmt::pmt_t& message);
    void handle_system(const pmt::pmt_t& message);
    void wait_until_taken(const pmt::pmt_t& subscriber);

    const pmt::pmt_t d_in = pmt::mp("in");
};

} // namespace gr::pscc
