// The report of `orders`, for people.
#pragma once

#include <lockcheck/checker/orders/advice.hpp>
#include <lockcheck/checker/report/report.hpp>
#include <lockcheck/checker/report/style.hpp>

namespace lockcheck::checker {

/// What follows the counterexamples to the code as it is written. `patch` is the path that was asked for, if any.
std::string orders_text(const OrderAdvice& advice, const Source& source, const std::string& patch, const Style& style);

}  // namespace lockcheck::checker
