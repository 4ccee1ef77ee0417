// SPDX-License-Identifier: GPL-3.0-or-later

// A code's text form, and the names of the standards' codes.

#include "codec/code/code_tables.h"
#include "codec/code/searched_table.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <numeric>
#include <sstream>
#include <stdexcept>

namespace gr::pscc
{
namespace
{

struct standard {
    const char* name;
    const char* text;
};

constexpr std::array<standard, 23> standards{{
    {"ccsds", "poly:7:171,-133"},
    {"ccsds-2/3", "poly:7:171,133:puncture=1101"},
    {"ccsds-3/4", "poly:7:171,133:puncture=110110"},
    {"ccsds-5/6", "poly:7:171,133:puncture=1101100110"},
    {"ccsds-7/8", "poly:7:171,133:puncture=11010101100110"},
    {"dvb-s", "poly:7:171,133"},
    {"dvb-s-2/3", "poly:7:171,133:puncture=1101"},
    {"dvb-s-3/4", "poly:7:171,133:puncture=110110"},
    {"dvb-s-5/6", "poly:7:171,133:puncture=1101100110"},
    {"dvb-s-7/8", "poly:7:171,133:puncture=11010101100110"},
    {"802.11", "poly:7:133,171"},
    {"802.11-2/3", "poly:7:133,171:puncture=1110"},
    {"802.11-3/4", "poly:7:133,171:puncture=111001"},
    {"802.11-5/6", "poly:7:133,171:puncture=1110011001"},
    {"lte", "poly:7:133,171,165"},
    {"dab", "poly:7:133,171,145,133"},
    {"gsm", "poly:5:23,33"},
    {"m17", "poly:5:23,35"},
    {"tetra", "poly:5:31,27,35,33"},
    {"cdma2000-1/2", "poly:9:753,561"},
    {"cdma2000-1/3", "poly:9:557,663,711"},
    {"cdma2000-1/4", "poly:9:765,671,513,473"},
    {"cassini", "poly:15:46321,51271,70535,63667,73277,76513"},
}};

using words = std::vector<std::string>;

/// The parts between separators, in lower case and without the spaces around them.
words split(const std::string& text, char separator)
{
    words parts;
    std::istringstream stream(text + separator);
    for (std::string part; std::getline(stream, part, separator);) {
        part.erase(part.find_last_not_of(" \t\r\n") + 1);
        part.erase(0, part.find_first_not_of(" \t\r\n"));
        for (char& letter : part)
            letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
        parts.push_back(part);
    }
    return parts;
}

std::string joined(const words& parts, const std::string& separator)
{
    std::string text;
    for (const std::string& part : parts)
        text += (text.empty() ? "" : separator) + part;
    return text;
}

/// The whole of `word` as a number. `rule` says what was wanted.
template <typename T>
T number(const std::string& word, int base, const std::string& rule)
{
    const std::size_t prefix = base == 8 && word.rfind("0o", 0) == 0 ? 2 : 0;
    const char* const end = word.data() + word.size();
    T value = 0;
    const auto [stop, error] = std::from_chars(word.data() + prefix, end, value, base);
    if (error != std::errc() || stop != end)
        throw std::invalid_argument(rule + ", got '" + word + "'");
    return value;
}

std::pair<int, int> two_numbers(const std::string& word, const std::string& rule)
{
    const words parts = split(word, ',');
    if (parts.size() != 2)
        throw std::invalid_argument(rule + ", got '" + word + "'");
    return {number<int>(parts[0], 10, rule), number<int>(parts[1], 10, rule)};
}

std::size_t edit_distance(const std::string& a, const std::string& b)
{
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a) {
        std::size_t diagonal = row[0]++;
        for (std::size_t j = 1; j < row.size(); ++j) {
            const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
            diagonal = row[j];
            row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
        }
    }
    return row.back();
}

[[noreturn]] void refuse_name(const std::string& name)
{
    words near;
    for (const std::string& known : code::names())
        if (edit_distance(name, known) <= 2 || (!name.empty() && known.rfind(name, 0) == 0))
            near.push_back(known);
    throw std::invalid_argument(
        "no code is named '" + name + "'; " +
        (near.empty() ? "the names are " + joined(code::names(), ", ")
                      : "did you mean " + joined(near, " or ") + "?") +
        (near.empty() ? ". " : " ") +
        "A code can also be K,DELTA such as 1,6, searched:DELTA,N or poly:7:171,133");
}

/// Reads columns in octal, each with a minus sign if it is inverted. Only a matrix may have zeros.
void read_columns(const std::string& list, bool zeros_allowed, code_description& into)
{
    for (const std::string& word : split(list, ',')) {
        const bool inverted = word.rfind('-', 0) == 0;
        const auto value = number<std::uint64_t>(word.substr(inverted ? 1 : 0), 8,
                                                 "a generator must be a number in octal");
        into.inverted.push_back(inverted);
        into.columns.push_back(value == 0 && zeros_allowed
                                   ? 0
                                   : polynomial_taps("a generator", value, into.k + into.delta));
    }
}

code_description read(const std::string& text);

/// Reads the parts that come before the options.
code_description read_base(const words& parts)
{
    const std::string whole = joined(parts, ":");
    const auto expect = [&](std::size_t count, const std::string& rule) {
        if (parts.size() != count)
            throw std::invalid_argument(rule + ", got '" + whole + "'");
        return rule;
    };
    code_description found;
    if (parts[0] == "poly") {
        const auto rule = expect(3, "polynomials are written as in poly:7:171,133");
        const int constraint_length = number<int>(parts[1], 10, rule);
        check_constraint_length(constraint_length);
        found.delta = constraint_length - 1;
        read_columns(parts[2], false, found);
    } else if (parts[0] == "matrix") {
        const auto rule = expect(3, "a matrix is written as in matrix:2,2:15,13,7");
        std::tie(found.k, found.delta) = two_numbers(parts[1], rule);
        check_shape(found.k, found.delta);
        read_columns(parts[2], true, found);
    } else if (parts[0] == "searched") {
        const auto rule = expect(2, "a searched code is written searched:DELTA,N, with DELTA from "
                                    "2 to 14 and N of 2, 3, 4, 6, 8 or 16");
        const auto [delta, n] = two_numbers(parts[1], rule);
        const auto generators = searched_generators(delta, n);
        if (generators.empty())
            throw std::invalid_argument(rule + ", got '" + whole + "'");
        found = describe(code::from_polynomials(delta + 1, generators));
        found.name = "searched:" + std::to_string(delta) + "," + std::to_string(n);
    } else if (parts[0] == "turbo") {
        throw std::invalid_argument("'" + whole +
                                    "' is a turbo code, and a convolutional code is needed here");
    } else if (parts.size() == 1 && whole.find(',') != std::string::npos) {
        const auto [k, delta] = two_numbers(whole, "a code of the paper is two integers, K,DELTA");
        found = describe(code(k, delta));
        found.name = std::to_string(k) + "," + std::to_string(delta);
    } else {
        const auto named = [&](const standard& known) { return whole == known.name; };
        const auto* const match = std::find_if(standards.begin(), standards.end(), named);
        if (match == standards.end())
            refuse_name(whole);
        found = read(match->text);
        found.name = whole;
    }
    return found;
}

void read_option(const std::string& option, code_description& into)
{
    const words sides = split(option, '=');
    if (sides.size() == 2 && sides[0] == "puncture" && into.puncture == "1") {
        into.puncture = sides[1];
    } else if (sides.size() == 2 && sides[0] == "feedback" && into.feedback == 0 && into.k == 1) {
        into.feedback =
            feedback_taps(number<std::uint64_t>(sides[1], 8, "feedback must be a number in octal"),
                          into.delta + 1);
    } else {
        throw std::invalid_argument("a code can be followed by :puncture=PATTERN if it has none, "
                                    "and with k = 1 by :feedback=OCTAL, got '" +
                                    option + "'");
    }
    if (!into.name.empty())
        into.name += ":" + joined(sides, "=");
}

code_description read(const std::string& text)
{
    const words parts = split(text, ':');
    const auto options = std::find_if(parts.begin() + 1, parts.end(), [](const std::string& part) {
        return part.find('=') != std::string::npos;
    });
    code_description found = read_base({parts.begin(), options});
    std::for_each(options, parts.end(), [&](const auto& option) { read_option(option, found); });
    return found;
}

} // namespace

code::code(const std::string& text) : code(code_tables::make(read(text))) {}

std::vector<std::string> code::names()
{
    words names;
    for (const standard& known : standards)
        names.emplace_back(known.name);
    return names;
}

std::string code::str() const
{
    std::string shape = std::to_string(d_k) + "," + std::to_string(d_delta);
    if (is_partial_simplex())
        return shape;
    const code_description& described = d_tables->description;
    if (!described.name.empty())
        return described.name;

    const auto& columns = described.columns;
    const bool polynomials = d_k == 1 && std::count(columns.begin(), columns.end(), 0) == 0;
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << (polynomials ? "poly:" + std::to_string(d_delta + 1) : "matrix:" + shape) << std::oct;
    for (std::size_t j = 0; j < d_n; ++j)
        text << (j == 0 ? ":" : ",") << (inverted(j) ? "-" : "")
             << reversed_bits(columns[j], d_k + d_delta);
    if (d_feedback != 0)
        text << ":feedback=" << reversed_bits(d_feedback << 1 | 1, d_delta + 1);
    if (d_punctured)
        text << ":puncture=" << described.puncture;
    return text.str();
}

} // namespace gr::pscc
