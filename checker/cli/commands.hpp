// The commands. Each throws InputError for bad input.
#pragma once

#include <lockcheck/checker/cli/output.hpp>

namespace lockcheck::cli {

ExitStatus run_list(const Arguments& arguments, Output& output);
ExitStatus run_show(const Arguments& arguments, Output& output);
ExitStatus run_check(const Arguments& arguments, Output& output);
ExitStatus run_orders(const Arguments& arguments, Output& output);
ExitStatus run_stress(const Arguments& arguments, Output& output);
ExitStatus run_verify(const Arguments& arguments, Output& output);
ExitStatus run_replay(const Arguments& arguments, Output& output);
ExitStatus run_graph(const Arguments& arguments, Output& output);
ExitStatus run_bench(const Arguments& arguments, Output& output);
ExitStatus run_doctor(const Arguments& arguments, Output& output);

/// Those that `show` prints.
std::vector<std::string> client_names();

}  // namespace lockcheck::cli
