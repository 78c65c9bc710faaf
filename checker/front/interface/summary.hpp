// What the report says of the calls that are made, and of those that are not.
#pragma once

#include <lockcheck/checker/front/interface/plan.hpp>
#include <lockcheck/checker/terms/subject.hpp>

namespace lockcheck::checker {

Checked summary_of(const Reading& reading, const CallPlan& plan);

}  // namespace lockcheck::checker
