#include <lockcheck/checker/cli/run.hpp>

int main(int argc, char** argv) { lockcheck::cli::exit_with(lockcheck::cli::run({argv + 1, argv + argc})); }
